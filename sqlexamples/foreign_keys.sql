-- The foreign keys of some files, and the rows that break one.
COPY (SELECT range AS id, 'customer ' || range AS name FROM range(1, 51)) TO 'example_customers.parquet';
COPY (SELECT range AS id, CASE range WHEN 77 THEN 404 ELSE 1 + range * 7 % 40 END AS customer_id FROM range(1, 201)) TO 'example_orders.parquet';

CREATE TABLE keys AS FROM gbkmv_foreign_keys(MAP {'customers': 'example_customers.parquet', 'orders': 'example_orders.parquet'});
SELECT from_table, from_columns, to_table, to_columns, orphans, reason FROM keys;

-- orphan_sql is a query for the rows that refer to nothing.
SET VARIABLE orphan_sql = (SELECT orphan_sql FROM keys WHERE orphans > 0);
FROM query(getvariable('orphan_sql'));
