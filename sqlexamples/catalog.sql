-- The foreign keys among your own tables: TEMP tables, views and registered data frames included.
CREATE TABLE customers AS SELECT range AS id, 'customer ' || range AS name FROM range(1, 51);
CREATE TEMP TABLE orders AS SELECT range AS id, 1 + range * 7 % 40 AS customer_id FROM range(1, 201);
CREATE VIEW refunds AS SELECT id AS order_id, 'damaged' AS cause FROM orders WHERE id % 9 = 0;

-- gbkmv_foreign_keys_sql writes a query, and query() runs it in this connection. The names must be a constant, such as
-- ['orders', 'customers'], or a variable.
SET VARIABLE tables = (SELECT list(name) FROM (SHOW TABLES));
SELECT from_table, from_columns, to_table, to_columns, containment FROM query(gbkmv_foreign_keys_sql(getvariable('tables')));
