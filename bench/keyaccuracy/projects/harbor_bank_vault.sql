-- Banking: upper-case core-banking extracts, hashed stages, a raw vault (hubs, links, satellites, a point-in-time table) and a star whose
-- keys are the hubs' hash keys.
-- The vault is a layer of its own. A stage's hash keys and business keys both refer to the stage of that entity; products and currencies
-- have no stage. The pair of a hash and a business key is labelled as two keys.

create macro hk(x) as upper(md5(upper(trim(x::varchar))));

--@ raw | CCY |
create table ref_currency as
select nth(i,'EUR,USD,GBP,CHF,SEK,JPY') CCY, nth(i,'Euro,US Dollar,Pound,Franc,Krona,Yen') CCY_NAME,
  [1,.92,1.17,1.04,.09,.006][i] RATE_TO_EUR
from range(1,7) t(i);

--@ raw | PROD_CD |
create table ref_product as
select nth(i,'CUR01,CUR02,SAV01,SAV02,TD12,TD24,CC01,STU01') PROD_CD,
  nth(i,'Current,Current Plus,Saver,Bonus Saver,Term 12m,Term 24m,Credit Card,Student') PROD_DESC, round(r(i,1)*4,2) INT_RATE
from range(1,9) t(i);

--@ raw | BRANCH_NO |
create table src_branch as
select (100+i*10)::int BRANCH_NO, city(i)||' '||i BRANCH_NAME, one_of(i,1,'North,South,East,West') REGION
from range(1,16) t(i);

--@ raw | CIF | HOME_BRANCH>src_branch
create table src_customer as
select 'C'||lpad((i*3+500)::varchar,7,'0') CIF, forename(i) FIRST_NM, surname(i) LAST_NM, date '1950-01-01'+rint(i,1,0,19000) DOB,
  one_of(i,2,'RETAIL,RETAIL,RETAIL,PREMIER,SME') SEGMENT, rint(i,3,300,850) CREDIT_SCORE, 100+scatter(i,4,15)*10 HOME_BRANCH
from range(1,801) t(i);

--@ raw | ACCT_NO | BRANCH_NO>src_branch, PROD_CD>ref_product, CCY>ref_currency
create table src_account as
select 40010000+i*13 ACCT_NO, 100+scatter(i,5,15)*10 BRANCH_NO, one_of(i,1,'CUR01,CUR01,CUR02,SAV01,SAV02,TD12,CC01,STU01') PROD_CD,
  one_of(i,2,'EUR,EUR,EUR,EUR,USD,GBP') CCY, date '2015-01-01'+(i*2)::int OPEN_DT, one_of(i,3,'A,A,A,A,A,D,C') STATUS
from range(1,1301) t(i);

--@ raw | ACCT_NO+CIF | ACCT_NO>src_account, CIF>src_customer
create table src_account_holder as
select ACCT_NO, 'C'||lpad((rint(ACCT_NO,k,1,800)*3+500)::varchar,7,'0') CIF, nth(k,'PRIMARY,JOINT') HOLDER_ROLE
from src_account, range(1,3) t(k) where k=1 or r(ACCT_NO,'j')<.15 qualify row_number() over(partition by ACCT_NO,CIF order by k)=1;

--@ raw | LOAN_REF | BORROWER>src_customer, REPAY_ACCT>src_account
create table src_loan as
select 'LN-'||(7000+row_number() over(order by ACCT_NO)) LOAN_REF, CIF BORROWER, ACCT_NO REPAY_ACCT,
  rint(ACCT_NO,'p',4,200)*500 PRINCIPAL, rint(ACCT_NO,'t',1,7)*12 TERM_M, date '2023-01-01'+rint(ACCT_NO,'d',0,500) START_DT
from src_account_holder where HOLDER_ROLE='PRIMARY' and r(ACCT_NO,'l')<.2;

--@ raw | TXN_ID | ACCT_NO>src_account, CPTY_ACCT>src_account, CCY>ref_currency
create table src_transaction as
select 900000000+i TXN_ID, ACCT_NO, one_of(i,2,'POS,POS,ATM,TRF,DD,FEE') TXN_TYPE,
  case when TXN_TYPE='TRF' then 40010000+rint(i,3,1,1300)*13 end CPTY_ACCT, money(i,4,1,1500) AMT, CCY,
  date '2024-01-01'+(i//50)::int BOOK_DT
from range(1,9001) t(i) join src_account on ACCT_NO=40010000+scatter(i,1,1300)*13;

--@ staging | BRANCH_HK |
create table v_stg_branch as
select hk(BRANCH_NO) BRANCH_HK, *, hk(BRANCH_NAME||REGION) BRANCH_HASHDIFF, timestamp '2024-07-01 02:00' LOAD_DATETIME,
  'CORE' RECORD_SOURCE
from src_branch;

--@ staging | CUSTOMER_HK | HOME_BRANCH>v_stg_branch:BRANCH_NO
create table v_stg_customer as
select hk(CIF) CUSTOMER_HK, CIF CUSTOMER_ID, * exclude(CIF), hk(concat_ws('||',FIRST_NM,LAST_NM,DOB,SEGMENT)) CUSTOMER_HASHDIFF,
  timestamp '2024-07-01 02:00' LOAD_DATETIME, 'CRM' RECORD_SOURCE
from src_customer;

--@ staging | ACCOUNT_HK | BRANCH_HK>v_stg_branch, BRANCH_NO>v_stg_branch:BRANCH_NO, PROD_CD>ref_product, CCY>ref_currency
create table v_stg_account as
select hk(ACCT_NO) ACCOUNT_HK, hk(BRANCH_NO) BRANCH_HK, hk(ACCT_NO||'||'||BRANCH_NO) ACCOUNT_BRANCH_HK, *,
  hk(concat_ws('||',PROD_CD,CCY,OPEN_DT,STATUS)) ACCOUNT_HASHDIFF, timestamp '2024-07-01 02:00' LOAD_DATETIME, 'CORE' RECORD_SOURCE
from src_account;

--@ staging | CUSTOMER_ACCOUNT_HK | CUSTOMER_HK>v_stg_customer, ACCOUNT_HK>v_stg_account, CUSTOMER_ID>v_stg_customer:CUSTOMER_ID,
--@   ACCT_NO>v_stg_account:ACCT_NO
create table v_stg_account_holder as
select hk(CIF||'||'||ACCT_NO) CUSTOMER_ACCOUNT_HK, hk(CIF) CUSTOMER_HK, hk(ACCT_NO) ACCOUNT_HK, CIF CUSTOMER_ID, ACCT_NO, HOLDER_ROLE,
  timestamp '2024-07-01 02:00' LOAD_DATETIME, 'CORE' RECORD_SOURCE
from src_account_holder;

--@ staging | LOAN_HK | CUSTOMER_HK>v_stg_customer, ACCOUNT_HK>v_stg_account, BORROWER>v_stg_customer:CUSTOMER_ID,
--@   REPAY_ACCT>v_stg_account:ACCT_NO
create table v_stg_loan as
select hk(LOAN_REF) LOAN_HK, hk(BORROWER) CUSTOMER_HK, hk(REPAY_ACCT) ACCOUNT_HK, *, timestamp '2024-07-01 02:00' LOAD_DATETIME,
  'LOANS' RECORD_SOURCE
from src_loan;

--@ staging | TRANSACTION_HK | ACCOUNT_HK>v_stg_account, COUNTERPARTY_HK>v_stg_account, ACCT_NO>v_stg_account:ACCT_NO,
--@   CPTY_ACCT>v_stg_account:ACCT_NO, CCY>ref_currency
create table v_stg_transaction as
select hk(TXN_ID) TRANSACTION_HK, hk(ACCT_NO) ACCOUNT_HK, hk(CPTY_ACCT) COUNTERPARTY_HK, *, BOOK_DT+interval 26 hour LOAD_DATETIME,
  'CORE' RECORD_SOURCE
from src_transaction;

--@ vault | CUSTOMER_HK |
create table hub_customer as select CUSTOMER_HK, CUSTOMER_ID, LOAD_DATETIME, RECORD_SOURCE from v_stg_customer;

--@ vault | ACCOUNT_HK |
create table hub_account as select ACCOUNT_HK, ACCT_NO, LOAD_DATETIME, RECORD_SOURCE from v_stg_account;

--@ vault | BRANCH_HK |
create table hub_branch as select BRANCH_HK, BRANCH_NO, LOAD_DATETIME, RECORD_SOURCE from v_stg_branch;

--@ vault | LOAN_HK |
create table hub_loan as select LOAN_HK, LOAN_REF, LOAD_DATETIME, RECORD_SOURCE from v_stg_loan;

--@ vault | CUSTOMER_ACCOUNT_HK | CUSTOMER_HK>hub_customer, ACCOUNT_HK>hub_account
create table link_customer_account as
select CUSTOMER_ACCOUNT_HK, CUSTOMER_HK, ACCOUNT_HK, LOAD_DATETIME, RECORD_SOURCE
from v_stg_account_holder;

--@ vault | ACCOUNT_BRANCH_HK | ACCOUNT_HK>hub_account, BRANCH_HK>hub_branch
create table link_account_branch as select ACCOUNT_BRANCH_HK, ACCOUNT_HK, BRANCH_HK, LOAD_DATETIME, RECORD_SOURCE from v_stg_account;

--@ vault | LOAN_PARTY_HK | LOAN_HK>hub_loan, CUSTOMER_HK>hub_customer, ACCOUNT_HK>hub_account
create table link_loan_party as
select hk(LOAN_REF||'||'||BORROWER||'||'||REPAY_ACCT) LOAN_PARTY_HK, LOAN_HK, CUSTOMER_HK, ACCOUNT_HK, LOAD_DATETIME, RECORD_SOURCE
from v_stg_loan;

--@ vault | TRANSACTION_HK | ACCOUNT_HK>hub_account, COUNTERPARTY_HK>hub_account, CCY>ref_currency
create table t_link_transaction as
select TRANSACTION_HK, ACCOUNT_HK, COUNTERPARTY_HK, TXN_ID, TXN_TYPE, AMT, CCY, BOOK_DT EFFECTIVE_FROM, LOAD_DATETIME, RECORD_SOURCE
from v_stg_transaction;

--@ vault | CUSTOMER_HK+LOAD_DATETIME | CUSTOMER_HK>hub_customer
create table sat_customer_details as
select CUSTOMER_HK, if(k=0,CUSTOMER_HASHDIFF,hk(CUSTOMER_HASHDIFF)) HASHDIFF, FIRST_NM, LAST_NM, DOB, if(k=0,SEGMENT,'YOUTH') SEGMENT,
  LOAD_DATETIME+to_days((1-k)::int*7) LOAD_DATETIME, RECORD_SOURCE
from v_stg_customer, range(2) t(k) where k=0 or r(CUSTOMER_ID,1)<.15;

--@ vault | CUSTOMER_HK+LOAD_DATETIME | CUSTOMER_HK>hub_customer
create table sat_customer_risk as
select CUSTOMER_HK, hk(CREDIT_SCORE-k*9) HASHDIFF, CREDIT_SCORE-k*9 CREDIT_SCORE, LOAD_DATETIME+to_days(k::int*7) LOAD_DATETIME,
  RECORD_SOURCE
from v_stg_customer, range(3) t(k) where k=0 or r(CUSTOMER_ID,k+5)<.5;

--@ vault | ACCOUNT_HK+LOAD_DATETIME | ACCOUNT_HK>hub_account, PROD_CD>ref_product, CCY>ref_currency
create table sat_account_details as
select ACCOUNT_HK, ACCOUNT_HASHDIFF HASHDIFF, PROD_CD, CCY, OPEN_DT, STATUS, LOAD_DATETIME, RECORD_SOURCE
from v_stg_account;

--@ vault | BRANCH_HK+LOAD_DATETIME | BRANCH_HK>hub_branch
create table sat_branch_details as
select BRANCH_HK, BRANCH_HASHDIFF HASHDIFF, BRANCH_NAME, REGION, LOAD_DATETIME, RECORD_SOURCE
from v_stg_branch;

--@ vault | LOAN_HK+LOAD_DATETIME | LOAN_HK>hub_loan
create table sat_loan_terms as
select LOAN_HK, hk(concat_ws('||',PRINCIPAL,TERM_M,START_DT)) HASHDIFF, PRINCIPAL, TERM_M, START_DT, LOAD_DATETIME, RECORD_SOURCE
from v_stg_loan;

--@ vault | CUSTOMER_ACCOUNT_HK+LOAD_DATETIME | CUSTOMER_ACCOUNT_HK>link_customer_account
create table eff_sat_customer_account as
select CUSTOMER_ACCOUNT_HK, HOLDER_ROLE, LOAD_DATETIME::date START_DATE, date '9999-12-31' END_DATE, LOAD_DATETIME, RECORD_SOURCE
from v_stg_account_holder;

--@ vault | CUSTOMER_HK+AS_OF_DATE | CUSTOMER_HK>hub_customer, SAT_CUSTOMER_RISK_PK+SAT_CUSTOMER_RISK_LDTS>sat_customer_risk
create table pit_customer as
select h.CUSTOMER_HK, date '2024-07-02'+k::int*7 AS_OF_DATE, max(s.CUSTOMER_HK) SAT_CUSTOMER_RISK_PK,
  max(s.LOAD_DATETIME) SAT_CUSTOMER_RISK_LDTS
from hub_customer h cross join range(3) t(k)
join sat_customer_risk s on s.CUSTOMER_HK=h.CUSTOMER_HK and s.LOAD_DATETIME<=date '2024-07-02'+k::int*7 group by 1,2;

--@ marts | date_key |
create table dim_date as
select ymd(date '2023-01-01'+i::int) date_key, date '2023-01-01'+i::int full_date, year(full_date) as year, quarter(full_date) as quarter,
  month(full_date) as month
from range(731) t(i);

--@ marts | customer_key |
create table dim_customer as
select CUSTOMER_HK customer_key, CUSTOMER_ID customer_number, FIRST_NM||' '||LAST_NM customer_name, SEGMENT segment,
  CREDIT_SCORE credit_score
from hub_customer join sat_customer_details d using(CUSTOMER_HK) join sat_customer_risk k using(CUSTOMER_HK)
qualify row_number() over(partition by CUSTOMER_HK order by d.LOAD_DATETIME desc,k.LOAD_DATETIME desc)=1;

--@ marts | branch_key |
create table dim_branch as
select BRANCH_HK branch_key, BRANCH_NO branch_number, BRANCH_NAME branch_name, REGION region
from hub_branch join sat_branch_details using(BRANCH_HK);

--@ marts | account_key | branch_key>dim_branch, product_code>ref_product, currency>ref_currency
create table dim_account as
select ACCOUNT_HK account_key, ACCT_NO::varchar account_number, BRANCH_HK branch_key, PROD_CD product_code, PROD_DESC product_name,
  CCY currency, OPEN_DT opened_on, STATUS='A' is_active
from hub_account join sat_account_details using(ACCOUNT_HK) join link_account_branch using(ACCOUNT_HK) join ref_product using(PROD_CD);

--@ marts | account_key+customer_key | account_key>dim_account, customer_key>dim_customer
create table bridge_account_holder as
select ACCOUNT_HK account_key, CUSTOMER_HK customer_key, HOLDER_ROLE='PRIMARY' is_primary,
  1/count(*) over(partition by ACCOUNT_HK) weighting
from link_customer_account join eff_sat_customer_account using(CUSTOMER_ACCOUNT_HK);

--@ marts | transaction_key | account_key>dim_account, counterparty_key>dim_account, customer_key>dim_customer, booking_date_key>dim_date,
--@   currency>ref_currency
create table fact_transaction as
select TRANSACTION_HK transaction_key, account_key, COUNTERPARTY_HK counterparty_key, customer_key, ymd(EFFECTIVE_FROM) booking_date_key,
  TXN_TYPE transaction_type, CCY currency, AMT amount, round(AMT*RATE_TO_EUR,2) amount_eur
from t_link_transaction join bridge_account_holder on account_key=ACCOUNT_HK and is_primary join ref_currency using(CCY);

--@ marts | loan_key | borrower_key>dim_customer, repayment_account_key>dim_account, start_date_key>dim_date
create table fact_loan as
select LOAN_HK loan_key, LOAN_REF loan_reference, CUSTOMER_HK borrower_key, ACCOUNT_HK repayment_account_key,
  ymd(START_DT) start_date_key, PRINCIPAL principal, TERM_M term_months
from hub_loan join link_loan_party using(LOAN_HK) join sat_loan_terms using(LOAN_HK);

--@ marts | branch_number+year_month | branch_number>dim_branch:branch_number
create table agg_branch_monthly as
select branch_number, booking_date_key//100 year_month, count(*) txn_count, count(distinct account_key) active_accounts,
  sum(amount_eur) volume_eur
from fact_transaction join dim_account using(account_key) join dim_branch using(branch_key) group by all;
