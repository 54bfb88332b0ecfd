mkdir shop
printf '%s\n' store,sku,quantity Bergen,A1,40 Bergen,B2,15 Oslo,A1,60 Oslo,C3,25 Tromso,B2,10 >shop/stock.csv
printf '%s\n' sale,store,sku 1001,Oslo,A1 1002,Bergen,B2 1003,Oslo,A1 1004,Bergen,A1 >shop/sales.csv
printf '%s\n' sale,sku 1002,B2 1003,A1 1004,A1 1099,A1 >shop/returns.csv
