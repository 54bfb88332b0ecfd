-- Subscription software; tiny seeds with plain id columns, source-prefixed staging, marts without dim/fct prefixes. The marts' accounts
-- table is staging's with measures added.

select setseed(0.22);

--@ raw | id |
create table raw_plans as
select i id, in_turn('Free|Starter|Team|Business|Enterprise',i) "name", [0,19,49,149,499][i] monthly_price, [1,3,10,25,100][i] seat_limit
from range(1,6) r(i);

--@ raw | id | manager_id>raw_sales_reps
create table raw_sales_reps as
select i id, any_forename()||' '||any_surname() "name", any_of('EMEA|AMER|APAC') region, if(i>2,any_int(1,2),null) manager_id
from range(1,8) r(i);

--@ raw | id | owner_id>raw_sales_reps
create table raw_accounts as
select i id, in_turn('Blue|North|Bright|Iron|Clear|Swift',i)||in_turn('works|labs|soft|path|field',i) "name",
  any_of('Retail|Finance|Health|Media') industry, any_of('US|US|GB|DE|CA') country, maybe(.85,any_int(3,7)) owner_id,
  date '2023-01-03'+(i*9+any_int(0,6))::int created_at
from range(1,31) r(i);

--@ raw | id | account_id>raw_accounts, invited_by>raw_users
create table raw_users as
select i id, if(i<=30,i,any_skewed(30)) account_id, lower(any_forename())||i||'@example.com' email,
  if(i<=30,'admin',any_of('member|viewer')) "role", null::bigint invited_by, any_time('2023-10-01',200) created_at
from range(1,81) r(i);

create table u as select 1; update raw_users set invited_by=account_id where id>30 and id%4<>0;

--@ raw | id | account_id>raw_accounts, plan_id>raw_plans
create table raw_subscriptions as
select 100+i id, if(i<=28,i,any_int(1,28)) account_id, any_int(2,5) plan_id, any_skewed(20) seats, any_date('2023-10-10',140) start_date,
  maybe(.35,any_date('2024-03-10',100)) end_date
from range(1,43) r(i);

--@ raw | id | subscription_id>raw_subscriptions
create table raw_invoices as
select 5000+i id, s subscription_id, start_date+any_int(0,3)::int*30 issued_on, monthly_price*100 amount_cents,
  any_of('paid|paid|paid|open|void') status
from (select range i, any_int(101,142) s from range(1,97)) x join raw_subscriptions b on b.id=s join raw_plans p on p.id=plan_id order by 1;

--@ raw | id | invoice_id>raw_invoices
create table raw_payments as
select row_number() over() id, id invoice_id, any_of('card|card|ach|wire') "method", amount_cents, issued_on+any_int(0,12)::int paid_on
from raw_invoices where status='paid';

--@ raw | id | user_id>raw_users
create table raw_events as
select i id, if(i=61,999,any_skewed(80)) user_id, any_of('login|login|create_report|export|share') event_name,
  any_time('2024-05-01',45) occurred_at
from range(1,101) r(i);

--@ staging | plan_id |
create table stg_billing__plans as select * rename(id as plan_id, "name" as plan_name) from raw_plans;

--@ staging | sales_rep_id | manager_id>stg_crm__sales_reps
create table stg_crm__sales_reps as select * rename(id as sales_rep_id, "name" as sales_rep_name) from raw_sales_reps;

--@ staging | account_id | owner_id>stg_crm__sales_reps
create table stg_crm__accounts as select * rename(id as account_id, "name" as account_name, created_at as signup_date) from raw_accounts;

--@ staging | user_id | account_id>stg_crm__accounts, invited_by_user_id>stg_app__users
create table stg_app__users as select * rename(id as user_id, invited_by as invited_by_user_id), "role"='admin' is_admin from raw_users;

--@ staging | event_id | user_id>stg_app__users
create table stg_app__events as select * rename(id as event_id) from raw_events;

--@ staging | subscription_id | account_id>stg_crm__accounts, plan_id>stg_billing__plans
create table stg_billing__subscriptions as select * rename(id as subscription_id), end_date is null is_active from raw_subscriptions;

--@ staging | invoice_id | subscription_id>stg_billing__subscriptions
create table stg_billing__invoices as
select id invoice_id, subscription_id, issued_on, amount_cents/100 amount, status invoice_status
from raw_invoices;

--@ staging | payment_id | invoice_id>stg_billing__invoices
create table stg_billing__payments as
select id payment_id, invoice_id, "method" payment_method, amount_cents/100 amount, paid_on
from raw_payments;

--@ intermediate | subscription_id+date_month | subscription_id>stg_billing__subscriptions, account_id>stg_crm__accounts,
--@   plan_id>stg_billing__plans
create table int_subscription_months as
select subscription_id, account_id, plan_id, d date_month, monthly_price mrr
from stg_billing__subscriptions join stg_billing__plans using(plan_id), days('2024-04-01','2024-06-01')
where day(d)=1 and d<coalesce(end_date,date '2030-01-01') order by 1,4 limit 100;

--@ intermediate | account_id | account_id>stg_crm__accounts
create table int_account_activity as
select account_id, count(distinct user_id) active_users, count(*) event_count, max(occurred_at) last_seen_at
from stg_app__events join stg_app__users using(user_id) group by 1;

--@ marts | account_id | owner_id>stg_crm__sales_reps, current_plan_id>stg_billing__plans
create table accounts as
select a.*, current_plan_id, coalesce(active_users,0) active_users, last_seen_at
from stg_crm__accounts a left join int_account_activity using(account_id)
left join (select account_id, arg_max(plan_id,start_date) current_plan_id from stg_billing__subscriptions where is_active
  group by 1) using(account_id);

--@ marts | invoice_id | subscription_id>stg_billing__subscriptions, account_id>accounts
create table invoices as
select i.*, account_id, coalesce(p.amount,0) amount_paid, paid_on-issued_on days_to_pay
from stg_billing__invoices i join stg_billing__subscriptions using(subscription_id) left join stg_billing__payments p using(invoice_id);

--@ marts | id | account_id>accounts
create table mrr as
select sk(account_id||'-'||date_month) id, date_month, account_id, sum(mrr)::int mrr, lag(sum(mrr)::int) over(partition by account_id
  order by date_month) previous_month_mrr
from int_subscription_months group by date_month, account_id;

--@ marts | plan_name+date_month | plan_name>stg_billing__plans:plan_name
create table revenue_by_plan as
select plan_name, date_month, count(*) subscriptions, sum(mrr)::int mrr
from int_subscription_months join stg_billing__plans using(plan_id) group by all;
