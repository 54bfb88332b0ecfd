-- The northwind database, remodelled as a portfolio Kimball project: md5 surrogate keys beside natural keys, a date dimension, one big
-- table and reports.
-- Keys: categories are flattened into dim_product, so category_id in the marts refers to staging. Shippers skip staging. fct_orders defines
-- orders in the marts. The md5 of small integers makes all surrogate keys overlap. rpt_category_sales groups on the category name alone.
-- int_order_lines_joined, int_orders_enriched and int_products_enriched are copies with more columns.

create macro nw(t) as table from real_table('northwind',t);

--@ raw | category_id |
create table categories as select * exclude(picture) from nw('categories');

--@ raw | customer_id |
create table customers as from nw('customers');

--@ raw | employee_id | reports_to>employees
create table employees as select * exclude(photo) from nw('employees');

--@ raw | shipper_id |
create table shippers as from nw('shippers');

--@ raw | supplier_id |
create table suppliers as from nw('suppliers');

--@ raw | product_id | supplier_id>suppliers, category_id>categories
create table products as from nw('products');

--@ raw | order_id | customer_id>customers, employee_id>employees, ship_via>shippers
create table orders as from nw('orders');

--@ raw | order_id+product_id | order_id>orders, product_id>products
create table order_details as from nw('order_details');

--@ raw | region_id |
create table region as from nw('region');

--@ raw | territory_id | region_id>region
create table territories as from nw('territories');

--@ raw | employee_id+territory_id | employee_id>employees, territory_id>territories
create table employee_territories as from nw('employee_territories');

--@ staging | category_id |
create table stg_northwind__categories as
select category_id::int category_id, category_name, description category_description
from categories;

--@ staging | customer_id |
create table stg_northwind__customers as
select customer_id, company_name customer_name, contact_name, city, coalesce(region,'N/A') region, postal_code, country
from customers;

--@ staging | employee_id | manager_id>stg_northwind__employees
create table stg_northwind__employees as
select employee_id::int employee_id, first_name||' '||last_name employee_name, title job_title, hire_date, city, country,
  reports_to::int manager_id
from employees;

--@ staging | supplier_id |
create table stg_northwind__suppliers as
select supplier_id::int supplier_id, company_name supplier_name, contact_name, city, country
from suppliers;

--@ staging | product_id | supplier_id>stg_northwind__suppliers, category_id>stg_northwind__categories
create table stg_northwind__products as
select product_id::int product_id, product_name, supplier_id::int supplier_id, category_id::int category_id,
  unit_price::decimal(10,2) list_price, units_in_stock, units_on_order, reorder_level, discontinued=1 is_discontinued
from products;

--@ staging | order_id | customer_id>stg_northwind__customers, employee_id>stg_northwind__employees, shipper_id>shippers
create table stg_northwind__orders as
select order_id::int order_id, customer_id, employee_id::int employee_id, ship_via::int shipper_id, order_date, required_date,
  shipped_date, freight::decimal(10,2) freight, ship_city, ship_country
from orders;

--@ staging | order_line_id | order_id>stg_northwind__orders, product_id>stg_northwind__products
create table stg_northwind__order_details as
select order_id||'-'||product_id order_line_id, order_id::int order_id, product_id::int product_id, unit_price::decimal(10,2) unit_price,
  quantity, round(discount,2) discount_pct
from order_details;

--@ intermediate | product_id | supplier_id>stg_northwind__suppliers, category_id>stg_northwind__categories
create table int_products_enriched as
select p.*, category_name, supplier_name, country supplier_country
from stg_northwind__products p join stg_northwind__categories using(category_id) join stg_northwind__suppliers using(supplier_id);

--@ intermediate | order_line_id | order_id>stg_northwind__orders, product_id>stg_northwind__products, customer_id>stg_northwind__customers,
--@   employee_id>stg_northwind__employees, shipper_id>shippers
create table int_order_lines_joined as
select d.*, customer_id, employee_id, shipper_id, order_date, shipped_date, round(unit_price*quantity*(1-discount_pct),2) net_amount
from stg_northwind__order_details d join stg_northwind__orders using(order_id);

--@ intermediate | order_id | customer_id>stg_northwind__customers, employee_id>stg_northwind__employees, shipper_id>shippers
create table int_orders_enriched as
select o.*, shipped_date-order_date days_to_ship, shipped_date>required_date is_late, line_count, order_total
from stg_northwind__orders o join (select order_id, count(*) line_count, round(sum(net_amount),2) order_total from int_order_lines_joined
  group by 1) using(order_id);

--@ marts | date_key |
create table dim_date as
select ymd(d) date_key, d::date date_day, year(d) as year, quarter(d) as quarter, month(d) as month, monthname(d) month_name,
  day(d) day_of_month, isodow(d) day_of_week, week(d) week_of_year
from range(date '1996-01-01',date '2000-01-01',interval 1 day) t(d);

--@ marts | customer_sk |
create table dim_customer as select sk(customer_id) customer_sk, * from stg_northwind__customers;

--@ marts | employee_sk | manager_id>dim_employee:employee_id, manager_sk>dim_employee
create table dim_employee as
select sk(e.employee_id) employee_sk, e.*, md5(m.employee_id::varchar) manager_sk, m.employee_name manager_name
from stg_northwind__employees e left join stg_northwind__employees m on m.employee_id=e.manager_id;

--@ marts | supplier_sk |
create table dim_supplier as select sk(supplier_id) supplier_sk, * from stg_northwind__suppliers;

--@ marts | shipper_sk |
create table dim_shipper as select sk(shipper_id) shipper_sk, shipper_id, company_name shipper_name, phone from shippers;

--@ marts | product_sk | supplier_id>dim_supplier:supplier_id, category_id>stg_northwind__categories
create table dim_product as
select sk(product_id) product_sk, * exclude(units_in_stock,units_on_order,reorder_level)
from int_products_enriched;

--@ marts | territory_sk | region_id>region
create table dim_territory as
select sk(territory_id) territory_sk, territory_id, trim(territory_description) territory_name, region_id, region_description region_name
from territories join region using(region_id);

--@ marts | employee_sk+territory_sk | employee_sk>dim_employee, territory_sk>dim_territory
create table bridge_employee_territory as select sk(employee_id) employee_sk, sk(territory_id) territory_sk from employee_territories;

--@ marts | order_sk | customer_sk>dim_customer, employee_sk>dim_employee, shipper_sk>dim_shipper, order_date_key>dim_date,
--@   required_date_key>dim_date, shipped_date_key>dim_date
create table fct_orders as
select sk(order_id) order_sk, order_id, sk(customer_id) customer_sk, sk(employee_id) employee_sk, sk(shipper_id) shipper_sk,
  ymd(order_date) order_date_key, ymd(required_date) required_date_key, ymd(shipped_date) shipped_date_key, freight, line_count,
  order_total, days_to_ship, is_late
from int_orders_enriched;

--@ marts | sales_sk | order_id>fct_orders:order_id, product_sk>dim_product, product_id>dim_product:product_id, customer_sk>dim_customer,
--@   customer_id>dim_customer:customer_id, sales_rep_sk>dim_employee, order_date_key>dim_date
create table fct_sales as
select sk(order_id,product_id) sales_sk, order_id, sk(product_id) product_sk, product_id, sk(customer_id) customer_sk, customer_id,
  sk(employee_id) sales_rep_sk, ymd(order_date) order_date_key, unit_price, quantity, discount_pct, net_amount
from int_order_lines_joined;

--@ marts | product_sk+snapshot_date_key | product_sk>dim_product, supplier_sk>dim_supplier, snapshot_date_key>dim_date
create table fct_inventory as
select sk(product_id) product_sk, sk(supplier_id) supplier_sk, 19980506 snapshot_date_key, units_in_stock, units_on_order, reorder_level,
  units_in_stock*list_price stock_value
from stg_northwind__products where not is_discontinued;

--@ marts | sales_sk | order_id>fct_orders:order_id, customer_id>dim_customer:customer_id, product_id>dim_product:product_id,
--@   supplier_id>dim_supplier:supplier_id, employee_id>dim_employee:employee_id, order_date>dim_date:date_day
create table obt_sales as
select sales_sk, order_id, date_day order_date, year order_year, month_name, f.customer_id, customer_name, c.country customer_country,
  f.product_id, product_name, category_name, supplier_id, supplier_name, employee_id, employee_name, job_title, unit_price, quantity,
  net_amount
from fct_sales f join dim_customer c using(customer_sk) join dim_product using(product_sk) join dim_employee on employee_sk=sales_rep_sk
join dim_date on date_key=order_date_key;

--@ marts | customer_id | customer_id>dim_customer:customer_id
create table rpt_top_customers as
select customer_id, customer_name, count(distinct order_id) total_orders, round(sum(net_amount),2) revenue,
  rank() over (order by sum(net_amount) desc) revenue_rank
from obt_sales group by 1,2 order by revenue desc limit 20;

--@ marts | employee_sk+year | employee_sk>dim_employee
create table rpt_employee_performance as
select employee_sk, employee_name, year, count(*) orders_handled, sum(is_late::int)::int late_orders, round(sum(order_total),2) revenue
from fct_orders join dim_employee using(employee_sk) join dim_date on date_key=order_date_key group by all;

--@ marts | category_name | category_name>stg_northwind__categories:category_name
create table rpt_category_sales as
select category_name, count(distinct product_id) products, round(sum(net_amount),2) revenue
from obt_sales group by 1;
