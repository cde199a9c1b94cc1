SELECT kept.*, runs.finished_at
FROM history.price_history AS kept
JOIN history.runs AS runs USING (run_id)
ORDER BY kept.rowid
