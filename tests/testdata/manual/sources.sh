printf '%s\n' 'Orders, March' '' 'id;zip;day;total' '1;00501;31.03.2024;1.234,50' '2;10115;01.03.2024;NA' >orders.csv
gbkmv sql -c "ATTACH 'shop.duckdb'; USE shop;
	CREATE TABLE customers (id INTEGER PRIMARY KEY); INSERT INTO customers FROM range(1, 201);
	CREATE TABLE orders (id INTEGER PRIMARY KEY, buyer INTEGER REFERENCES customers);
	INSERT INTO orders SELECT 5000 + i, 1 + i % 150 FROM range(900) t(i);
	CREATE VIEW recent AS FROM orders WHERE id > 5800;
	COPY (SELECT 5003 + 14 * i AS order_id, 2.5 * (i % 9) AS amount FROM range(60) t(i)) TO 'refunds.csv'"
