-- The foreign keys among your own tables: TEMP tables, views and registered data frames included.
CREATE TABLE customers AS SELECT range AS id, 'customer ' || range AS name FROM range(1, 51);
CREATE TEMP TABLE orders AS SELECT range AS id, 1 + range * 7 % 40 AS customer_id FROM range(1, 201);
CREATE VIEW refunds AS SELECT id AS order_id, 'damaged' AS cause FROM orders WHERE id % 9 = 0;

-- A table function cannot query its caller's connection, so the tables are handed to it as snapshots.
-- Narrow the list of names as you like. gbkmv_profile and gbkmv_inclusions take the same source.
SET VARIABLE snapshot_sql = (SELECT gbkmv_snapshot_sql(list(name)) FROM (SHOW TABLES));
SET VARIABLE snapshots = (FROM query(getvariable('snapshot_sql')));
SELECT from_table, from_columns, to_table, to_columns, containment FROM gbkmv_foreign_keys(getvariable('snapshots'));
