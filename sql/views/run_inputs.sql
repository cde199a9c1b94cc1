SELECT kept.*, runs.finished_at
FROM history.run_inputs AS kept
JOIN history.runs AS runs USING (run_id)
ORDER BY kept.rowid
