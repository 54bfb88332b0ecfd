gbkmv sql -c "ATTACH 'shop.duckdb'; USE shop;
	CREATE TABLE customers AS SELECT 100 + 7 * i AS id FROM range(200) t(i);
	CREATE TABLE orders AS SELECT 5000 + i AS id, if(i < 3, 3000, 100 + 7 * (i % 150)) AS customer_id FROM range(900) t(i)"
