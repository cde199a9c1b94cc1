SELECT kept.*, runs.finished_at
FROM history.lcoe_history AS kept
JOIN history.runs AS runs USING (run_id)
ORDER BY kept.rowid
