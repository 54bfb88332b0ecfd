-- GB-KMV search in plain SQL: one plan for a collection, a sketch for each record, and a scan of the sketches.
-- For many queries an index is far faster: COPY … (FORMAT gbkmv).

-- Each of 200 documents has the same 50 common words, and 1,000 that shift by 250 from one document to the next.
CREATE TABLE words AS
SELECT document, CASE WHEN i < 50 THEN 'common' || i ELSE 'word' || (document * 250 + i) END AS word
FROM range(200) d(document), range(1050) w(i);

-- The plan spends a tenth of the data's size. It keeps the frequent words exactly and samples the rest.
SET VARIABLE plan = (SELECT gbkmv_plan(document, word, 0.1) FROM words);
SELECT round(d.tau, 3) AS tau, d.buffer FROM (SELECT gbkmv_describe(getvariable('plan')) AS d);

CREATE TABLE sketches AS SELECT document, gbkmv_build(word, getvariable('plan')) AS sketch FROM words GROUP BY document;

-- Which documents have at least 40% of the words of document 100? The last column is the truth.
SET VARIABLE query = (SELECT sketch FROM sketches WHERE document = 100);
SELECT document, round(b.estimate, 2) AS estimate, round(b.lower, 2) AS lower, round(b.upper, 2) AS upper,
       (SELECT round(count(*) / 1050, 2) FROM words w JOIN words q USING (word)
        WHERE w.document = s.document AND q.document = 100) AS counted
FROM (SELECT document, gbkmv_bounds(sketch, getvariable('query')) AS b FROM sketches) s
WHERE b.estimate >= 0.4
ORDER BY document;
