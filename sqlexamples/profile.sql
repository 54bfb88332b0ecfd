-- Profile a Parquet file in one scan.

COPY (
    SELECT i AS id, ['new', 'paid', 'sent'][i % 3 + 1] AS status, DATE '2025-01-01' + (i % 365)::INT AS day,
           CASE WHEN i % 10 > 0 THEN i % 500 * 0.25 END AS discount
    FROM range(1, 200001) t(i)
) TO 'example_orders.parquet';

-- The table's alias stands for the whole row. distinct_count is counted up to k = 4096 values, and estimated beyond.
SELECT * EXCLUDE (sketch)
FROM (SELECT unnest(gbkmv_profile(o), max_depth := 2) FROM 'example_orders.parquet' o);
