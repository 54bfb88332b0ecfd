-- A sketch is a BLOB. Store it, and test later data against it when the table itself is out of reach.

COPY (SELECT 'customers.id' AS name, gbkmv_build(i) AS sketch FROM range(1000000) t(i)) TO 'example_sketches.parquet';

-- Later, perhaps on another machine, three deliveries come with their ids as text.
CREATE TABLE deliveries AS
SELECT 'all known' AS delivery, (i * 3)::VARCHAR AS customer FROM range(300000) t(i)
UNION ALL SELECT 'a fifth unknown', (i + 760000)::VARCHAR FROM range(300000) t(i)
UNION ALL SELECT 'too small to tell', i::VARCHAR FROM range(5) t(i);

SELECT delivery, round(b.estimate, 2) AS estimate, round(b.lower, 3) AS lower, round(b.upper, 3) AS upper, b.evidence
FROM (SELECT delivery, gbkmv_bounds(sketch, customers) AS b
      FROM 'example_sketches.parquet', (SELECT delivery, gbkmv_build(customer) AS customers FROM deliveries GROUP BY delivery))
ORDER BY delivery;
