mkdir shop codes survey
printf '%s\n' store,sku,quantity Bergen,A1,40 Bergen,B2,15 Oslo,A1,60 Oslo,C3,25 Tromso,B2,10 >shop/stock.csv
printf '%s\n' sale,store,sku 1001,Oslo,A1 1002,Bergen,B2 1003,Oslo,A1 1004,Bergen,A1 >shop/sales.csv
printf '%s\n' sale,sku 1002,B2 1003,A1 1004,A1 1099,A1 >shop/returns.csv
printf '%s\n' code,name 250.1,ketoacidosis 401.9,hypertension 493.2,asthma >codes/diagnoses.csv
printf '%s\n' visit,code 1,250.10 2,401.9 3,401.9 >codes/visits.csv
gbkmv sql -c "COPY (PIVOT (SELECT 'q' || q AS question, r, hash(q, r) % 5 AS answer FROM range(60) a(q), range(200) b(r))
	ON question USING first(answer)) TO 'survey/answers.parquet'"
