-- All inclusion dependencies of a folder, as one join of sketches.
-- For your own files, set the variable and keep the last statement.

CREATE TABLE customers AS SELECT 1000 + i AS id, 'C' || i % 40 AS country FROM range(50000) t(i);
CREATE TABLE countries AS SELECT 'C' || i AS code FROM range(60) t(i);
CREATE TABLE orders AS SELECT 900000 + i AS id, 1000 + i * 7 % 30000 AS customer FROM range(100000) t(i);
EXPORT DATABASE 'example_shop' (FORMAT parquet);
SET VARIABLE source = 'example_shop';

-- gbkmv_contains is NULL where a small column leaves no sampled value to look up in a huge one. Such a pair may
-- still be an inclusion, so it is kept, with an evidence of 0. gbkmv_inclusions settles every pair against the data.
WITH columns AS MATERIALIZED (FROM gbkmv_profile(getvariable('source')) WHERE distinct_count > 0)
SELECT child.table_name AS from_table, child.column_name AS from_column,
       parent.table_name AS to_table, parent.column_name AS to_column,
       unnest(gbkmv_bounds(parent.sketch, child.sketch))
FROM columns child
JOIN columns parent
  ON (child.table_name, child.column_name) <> (parent.table_name, parent.column_name)
 AND gbkmv_contains(parent.sketch, child.sketch) IS NOT FALSE
ORDER BY ALL;
