-- Exact answers from an index a tenth the size of the data: take every record that might match, then count.

CREATE TABLE documents AS
SELECT i AS id, list_distinct([hash(if(j % 7 < i % 5, i, -1 - i // 20), j) % 1000000 FOR j IN range(400)]) AS words
FROM range(1000) t(i);
COPY documents TO 'example_documents.gbkmv' (FORMAT gbkmv, BUDGET 0.1);
SET VARIABLE query = (SELECT words FROM documents WHERE id = 120);

-- high_recall applies the threshold to each match's upper bound, which is seldom below the truth.
-- Only the candidates' lists are then compared with the query.
WITH candidates AS (FROM gbkmv_contains('example_documents.gbkmv', getvariable('query'), threshold := 0.6, high_recall := true))
SELECT id, round(len(list_intersect(words, getvariable('query'))) / len(getvariable('query')), 2) AS true_containment
FROM candidates
JOIN documents ON id = key
WHERE len(list_intersect(words, getvariable('query'))) >= 0.6 * len(getvariable('query'))
ORDER BY true_containment DESC, id;
