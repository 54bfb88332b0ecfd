-- A shop's warehouse in three layers. Hashes stand in for random numbers, so that every run gives the same rows.
CREATE MACRO pick(seed, salt, choices) AS (hash(seed, salt) % choices)::INTEGER;
CREATE SCHEMA raw;
CREATE SCHEMA staging;
CREATE SCHEMA marts;

CREATE TABLE raw.customers AS
SELECT 1001 + i AS id, 'Customer ' || i AS name, ' Customer' || i || '@Example.com' AS email,
    ['Lima', 'Oslo', 'Perth', 'Quebec', 'Riga', 'Seoul'][1 + pick(i, 'city', 6)] AS city
FROM range(800) t(i);

CREATE TABLE raw.products AS
SELECT 301 + i AS id, ['oak', 'ash', 'elm', 'pine', 'teak', 'birch'][1 + i % 6] || ' item ' || i AS title,
    ['chairs', 'desks', 'lamps', 'shelves'][1 + pick(i, 'category', 4)] AS category, 995 + 500 * pick(i, 'price', 40) AS price_cents
FROM range(60) t(i);

CREATE TABLE raw.orders AS
SELECT 50001 + i AS id, 1001 + pick(i, 'customer', 760) AS customer_id,
    TIMESTAMP '2023-01-01' + to_minutes(175 * i + pick(i, 'minute', 170)) AS ordered_at,
    ['PLACED', 'SHIPPED', 'SHIPPED', 'RETURNED'][1 + pick(i, 'status', 4)] AS status
FROM range(6000) t(i);

CREATE TABLE raw.order_items AS
SELECT id AS order_id, line_no, 301 + pick(id * 10 + line_no, 'product', 60) AS product_id, 1 + pick(id * 10 + line_no, 'quantity', 5) AS quantity
FROM raw.orders, range(1, 5) t(line_no)
WHERE line_no <= 1 + pick(id, 'lines', 4)
ORDER BY order_id, line_no;

-- A backup that was never dropped.
CREATE TABLE raw.orders_backup AS FROM raw.orders;

-- One table in yearly parts, and a table that refers to both.
CREATE TEMP TABLE visits AS
SELECT 700001 + i AS visit_id, 1001 + pick(i, 'visitor', 800) AS customer_id, TIMESTAMP '2023-01-01' + to_minutes(260 * i) AS started_at,
    ['phone', 'tablet', 'desktop'][1 + pick(i, 'device', 3)] AS device
FROM range(4000) t(i);
CREATE TABLE raw.visits_2023 AS FROM visits WHERE year(started_at) = 2023;
CREATE TABLE raw.visits_2024 AS FROM visits WHERE year(started_at) = 2024;
CREATE TABLE raw.page_views AS
SELECT 2000001 + i AS id, 700001 + pick(i, 'visit', 4000) AS visit_id, 301 + pick(i, 'viewed', 60) AS product_id
FROM range(9000) t(i);

-- Copies, renamed and cleaned.
CREATE TABLE staging.stg_customers AS SELECT id AS customer_id, name AS customer_name, lower(trim(email)) AS email, city FROM raw.customers;
CREATE TABLE staging.stg_products AS SELECT id AS product_id, title, category, (price_cents / 100)::DECIMAL(9, 2) AS price FROM raw.products;
CREATE TABLE staging.stg_orders AS SELECT id AS order_id, customer_id, ordered_at, lower(status) AS status FROM raw.orders;
CREATE TABLE staging.stg_order_items AS SELECT order_id, line_no AS line_number, product_id, quantity FROM raw.order_items;

-- A calendar.
CREATE TABLE marts.dim_date AS
SELECT day::DATE AS date_day, year(day) AS year, monthname(day) AS month_name, dayname(day) AS day_name
FROM range(TIMESTAMP '2023-01-01', TIMESTAMP '2025-01-01', INTERVAL 1 DAY) t(day);

-- A history: every third customer has moved once.
CREATE TABLE marts.dim_customers AS
WITH moves AS (
    SELECT *, CASE WHEN customer_id % 3 = 0 THEN TIMESTAMP '2023-02-01' + to_days(pick(customer_id, 'move', 650)) END AS moved_at
    FROM staging.stg_customers
)
SELECT customer_id, customer_name, email, 'Tunis' AS city, TIMESTAMP '2022-01-01' AS valid_from, moved_at AS valid_to
FROM moves WHERE moved_at IS NOT NULL
UNION ALL
SELECT customer_id, customer_name, email, city, coalesce(moved_at, TIMESTAMP '2022-01-01'), NULL FROM moves
ORDER BY customer_id, valid_from;

CREATE TABLE marts.dim_products AS SELECT *, price >= 150 AS is_premium FROM staging.stg_products;
CREATE TABLE marts.fct_orders AS SELECT *, ordered_at::DATE AS order_date FROM staging.stg_orders;
CREATE TABLE marts.fct_order_items AS
SELECT item.*, quantity * price AS amount FROM staging.stg_order_items item JOIN staging.stg_products USING (product_id)
ORDER BY order_id, line_number;

-- A rollup.
CREATE TABLE marts.daily_product_sales AS
SELECT order_date, product_id, sum(quantity)::BIGINT AS units, sum(amount) AS revenue
FROM marts.fct_order_items JOIN marts.fct_orders USING (order_id)
GROUP BY ALL ORDER BY ALL;
