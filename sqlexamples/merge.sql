-- Sketch each day once, and merge the days into months without reading the events again.

CREATE TABLE events AS
SELECT DATE '2025-01-01' + day::INT AS day, day * 400 + i AS visitor FROM range(59) d(day), range(3000) v(i);

CREATE TABLE daily AS SELECT day, gbkmv_build(visitor) AS visitors FROM events GROUP BY day;
CREATE TABLE monthly AS SELECT strftime(day, '%Y-%m') AS month, gbkmv_merge(visitors) AS visitors FROM daily GROUP BY month;

-- A merged sketch has the same bytes as one built from all of the month's rows.
SELECT month, gbkmv_cardinality(visitors) AS estimated, counted, visitors = direct AS same_bytes
FROM monthly
JOIN (SELECT strftime(day, '%Y-%m') AS month, count(DISTINCT visitor) AS counted, gbkmv_build(visitor) AS direct
      FROM events GROUP BY month) USING (month)
ORDER BY month;

-- The share of February's visitors that January had too. The truth is 2,600 of 13,800, or 0.19.
SELECT round(gbkmv_containment(january.visitors, february.visitors), 2) AS returning
FROM monthly january, monthly february
WHERE january.month = '2025-01' AND february.month = '2025-02';
