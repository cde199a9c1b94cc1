-- Rows are only ever appended, so their order holds even if the machine's clock was set back.
SELECT
    run.*,
    row_number() OVER (ORDER BY run.rowid DESC) - 1 AS runs_ago,
    to_json(listed.inputs) AS inputs
FROM history.runs AS run
LEFT JOIN (
    SELECT run_id, list({'name': name, 'origin': origin, 'sha256': sha256}) AS inputs
    FROM history.run_inputs
    GROUP BY run_id
) AS listed USING (run_id)
ORDER BY runs_ago
