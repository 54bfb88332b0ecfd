-- A learner's first project, a houseplant shop: small seeds, staging, two intermediate models, marts with plain names, and the starter
-- models never deleted.
-- Keys: the marts have no stores, payments or coupons table, so those ids refer to staging; coupons were never staged, so they refer to the
-- seed. int_payments_pivoted and int_order_items_summed are rollups of their children and refer to stg_orders. customer_segments is a
-- second, narrower table of customers and refers to customers. my_second_dbt_model is a subset of my_first_dbt_model: lineage only.

--@ raw | id |
create table raw_customers as
select i::int id, fname(i) first_name, left(lname(i),1)||'.' last_name, lower(fname(i)||lname(i))||i||'@example.com' email
from range(1,101) t(i);

--@ raw | id |
create table raw_stores as
from (values (1,'Portland',date '2019-03-01',0.0),(2,'Seattle',date '2020-06-15',0.1025),(3,'Boise',date '2021-09-01',0.06),
    (4,'Spokane',date '2022-04-11',0.09),(5,'Eugene',date '2024-05-01',0.0)) t(id,name,opened_at,tax_rate);

--@ raw | sku |
create table raw_products as
select (case when i<=12 then 'PLT-' else 'ACC-' end)||lpad(((i-1)%12+1)::varchar,3,'0') sku,
  string_split('monstera,pothos,snake plant,fiddle leaf,zz plant,aloe,jade,fern,calathea,peace lily,hoya,cactus,clay pot,mister,soil mix,'
    'trowel,hanger,grow light',',')[i] as name, case when i<=12 then 'plant' else 'accessory' end as type, ri(i,'p',6,45)*100 price
from range(1,19) t(i);

--@ raw | code |
create table raw_coupons as
from (values ('WELCOME10',10),('SPRING15',15),('MOM20',20),('STAFF',30),('EARTHDAY',15),('BF25',25)) t(code,pct_off);

--@ raw | id | user_id>raw_customers, store>raw_stores, coupon>raw_coupons
create table raw_orders as
select i::int id, ri(i,'c',1,100) user_id, skew(i,'s',4) store, date '2024-01-01'+(i*0.7)::int order_date,
  pick(i,'st',['completed','completed','completed','completed','shipped','placed','returned','return_pending']) status,
  case when u(i,'cp')<.2 then pick(i,'cq',['WELCOME10','SPRING15','STAFF','EARTHDAY']) end coupon
from range(1,150) t(i);

--@ raw | id | order_id>raw_orders, sku>raw_products
create table raw_items as
select row_number() over (order by o.id,k)::int id, o.id order_id, (select list(sku order by sku desc)
  from raw_products)[skew(o.id*9+k,'sku',18)] sku, skew(o.id*9+k,'q',4) qty
from raw_orders o, range(3) t(k) where k<ri(o.id,'n',1,3) order by 1;

--@ raw | id | order_id>raw_orders
create table raw_payments as
with a as (select order_id, sum(qty*price)::int amt, 1+(u(order_id,'sp')<.15)::int n from raw_items join raw_products using(sku)
  group by 1)
select row_number() over (order by order_id,k)::int id, order_id,
  pick(order_id*3+k,'m',['credit_card','credit_card','bank_transfer','gift_card']) payment_method, amt//n amount
from a, range(2) t(k) where k<n and u(order_id,'np')>.03 order by 1;

--@ raw | refund_id | payment>raw_payments
create table raw_refunds as
select row_number() over (order by p.id)::int refund_id, p.id payment, amount, order_date+ri(p.id,'r',3,20) refunded_on,
  pick(p.id,'why',['damaged','pests','changed mind']) reason
from raw_payments p join raw_orders o on o.id=order_id where status='returned' order by 1;

--@ staging | customer_id |
create table stg_customers as select id customer_id, first_name, last_name, email from raw_customers;

--@ staging | location_id |
create table stg_locations as select id location_id, name location_name, tax_rate, opened_at opened_date from raw_stores;

--@ staging | product_id |
create table stg_products as
select sku product_id, name product_name, type product_type, price/100 product_price, type='plant' is_plant
from raw_products;

--@ staging | order_id | customer_id>stg_customers, location_id>stg_locations, coupon_code>raw_coupons
create table stg_orders as
select id order_id, user_id customer_id, store location_id, order_date, status, coupon coupon_code
from raw_orders;

--@ staging | order_item_id | order_id>stg_orders, product_id>stg_products
create table stg_order_items as select id order_item_id, order_id, sku product_id, qty quantity from raw_items;

--@ staging | payment_id | order_id>stg_orders
create table stg_payments as select id payment_id, order_id, payment_method, amount/100 amount from raw_payments;

--@ intermediate | order_id | order_id>stg_orders
create table int_payments_pivoted as
select order_id, sum(if(payment_method='credit_card',amount,0)) credit_card_amount,
  sum(if(payment_method='bank_transfer',amount,0)) bank_transfer_amount, sum(if(payment_method='gift_card',amount,0)) gift_card_amount,
  sum(amount) total_amount
from stg_payments group by 1;

--@ intermediate | order_id | order_id>stg_orders
create table int_order_items_summed as
select order_id, count(*) count_items, sum(quantity)::int units, sum(quantity*product_price) subtotal
from stg_order_items join stg_products using(product_id) group by 1;

--@ marts | order_id | customer_id>customers, location_id>stg_locations, coupon_code>raw_coupons
create table orders as
select o.*, p.* exclude(order_id,total_amount), total_amount amount, count_items, coalesce(pct_off,0) pct_off,
  row_number() over (partition by customer_id order by order_date,order_id) customer_order_number
from stg_orders o left join int_payments_pivoted p using(order_id) left join int_order_items_summed using(order_id)
left join raw_coupons on code=coupon_code;

--@ marts | customer_id | first_order_id>orders
create table customers as
select customer_id, first_name, last_name, min(order_date) first_order, max(order_date) most_recent_order, min(order_id) first_order_id,
  count(order_id) number_of_orders, sum(amount) customer_lifetime_value
from stg_customers left join orders using(customer_id) group by all;

--@ marts | order_item_id | order_id>orders, product_id>products
create table order_items as
select i.*, order_date, product_name, product_price, quantity*product_price line_total
from stg_order_items i join stg_orders using(order_id) join stg_products using(product_id);

--@ marts | product_id |
create table products as
select p.*, sum(quantity)::int units_sold, count(distinct order_id) times_ordered
from stg_products p left join stg_order_items using(product_id) group by all;

--@ marts | refund_id | payment_id>stg_payments, order_id>orders, customer_id>customers
create table refunds as
select refund_id, payment_id, order_id, customer_id, r.amount/100 refund_amount, refunded_on, reason
from raw_refunds r join stg_payments on payment=payment_id join stg_orders using(order_id);

--@ marts | customer_id | customer_id>customers
create table customer_segments as
select customer_id, ntile(5) over (order by max(order_date),customer_id) r_score, ntile(5) over (order by count(*),customer_id) f_score,
  ntile(5) over (order by sum(amount),customer_id) m_score, if(count(*)>2,'loyal','casual') segment
from orders group by 1;

--@ marts | order_month+location_id | location_id>stg_locations
create table monthly_revenue as
select date_trunc('month',order_date)::date order_month, location_id, count(*) orders, count(distinct customer_id) customers,
  sum(amount) revenue
from orders where status<>'returned' group by all;

--@ marts | id |
create table my_first_dbt_model as select 1 id union all select null;

--@ marts | id |
create table my_second_dbt_model as select * from my_first_dbt_model where id=1;
