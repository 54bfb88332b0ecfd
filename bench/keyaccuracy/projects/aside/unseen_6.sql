-- Retail bank as a small data vault on tiny seeds, with an information mart. Staging adds hash keys beside the business keys; both are
-- labelled where the staged parent has both. Hubs define the vault's entities; satellites and links refer to them.

select setseed(0.55);

--@ raw | BRANCH_CODE |
create table seed_branches as
select padded_id('BR',i,3) BRANCH_CODE, in_turn('Leeds|York|Bath|Derby|Hull|Exeter',i) BRANCH_NAME, any_of('North|South') REGION
from range(1,7) r(i);

--@ raw | CUSTOMER_ID | HOME_BRANCH>seed_branches
create table seed_customers as
select 1000+i CUSTOMER_ID, any_forename() FIRST_NAME, any_surname() LAST_NAME, any_date('1955-01-01',16000) DOB,
  any_of('RETAIL|RETAIL|PREMIER') SEGMENT, padded_id('BR',any_int(1,6),3) HOME_BRANCH
from range(1,26) r(i);

--@ raw | TYPE_CODE |
create table seed_account_types as
select in_turn('CUR|SAV|ISA|LON|MTG',i) TYPE_CODE, in_turn('Current|Savings|Cash ISA|Loan|Mortgage',i) TYPE_DESC,
  any_amount(0,6) INTEREST_RATE
from range(1,6) r(i);

--@ raw | ACCOUNT_NO | CUSTOMER_ID>seed_customers, BRANCH_CODE>seed_branches, ACCOUNT_TYPE>seed_account_types
create table seed_accounts as
select padded_id('ACC',i,5) ACCOUNT_NO, 1000+if(i<24,i,any_int(1,23)) CUSTOMER_ID, padded_id('BR',any_int(1,6),3) BRANCH_CODE,
  any_of('CUR|CUR|SAV|ISA|LON') ACCOUNT_TYPE, any_date('2018-01-01',1800) OPEN_DATE, any_amount(0,20000) BALANCE
from range(1,41) r(i);

--@ raw | TXN_ID | ACCOUNT_NO>seed_accounts, COUNTERPARTY_ACCOUNT>seed_accounts
create table seed_transactions as
select padded_id('T',i,6) TXN_ID, padded_id('ACC',any_skewed(40),5) ACCOUNT_NO,
  if(i%4=0,padded_id('ACC',any_int(1,40),5),null) COUNTERPARTY_ACCOUNT, if(i%4=0,'TRANSFER',any_of('DEPOSIT|CARD|ATM')) TXN_TYPE,
  any_amount(5,1500) AMOUNT, date '2024-01-01'+(i//3)::int TXN_DATE
from range(1,101) r(i);

--@ staging | BRANCH_HK |
create table v_stg_branches as
select *, upper(md5(BRANCH_CODE)) BRANCH_HK, upper(md5(BRANCH_NAME||'||'||REGION)) BRANCH_HASHDIFF, date '2024-02-05' LOAD_DATE,
  'CORE' RECORD_SOURCE
from seed_branches;

--@ staging | CUSTOMER_HK | HOME_BRANCH>v_stg_branches:BRANCH_CODE
create table v_stg_customers as
select *, upper(sk(CUSTOMER_ID)) CUSTOMER_HK, upper(md5(FIRST_NAME||LAST_NAME||DOB||SEGMENT)) CUSTOMER_HASHDIFF,
  date '2024-02-05' LOAD_DATE, 'CRM' RECORD_SOURCE
from seed_customers;

--@ staging | ACCOUNT_HK | CUSTOMER_ID>v_stg_customers:CUSTOMER_ID, CUSTOMER_HK>v_stg_customers, BRANCH_CODE>v_stg_branches:BRANCH_CODE,
--@   BRANCH_HK>v_stg_branches, ACCOUNT_TYPE>seed_account_types
create table v_stg_accounts as
select *, upper(md5(ACCOUNT_NO)) ACCOUNT_HK, upper(sk(CUSTOMER_ID)) CUSTOMER_HK, upper(md5(BRANCH_CODE)) BRANCH_HK,
  upper(md5(CUSTOMER_ID||'||'||ACCOUNT_NO)) CUSTOMER_ACCOUNT_HK, upper(md5(ACCOUNT_NO||'||'||BRANCH_CODE)) ACCOUNT_BRANCH_HK,
  upper(md5(ACCOUNT_TYPE||BALANCE)) ACCOUNT_HASHDIFF, date '2024-02-05' LOAD_DATE, 'CORE' RECORD_SOURCE
from seed_accounts;

--@ staging | TRANSACTION_HK | ACCOUNT_NO>v_stg_accounts:ACCOUNT_NO, ACCOUNT_HK>v_stg_accounts,
--@   COUNTERPARTY_ACCOUNT>v_stg_accounts:ACCOUNT_NO, COUNTERPARTY_HK>v_stg_accounts
create table v_stg_transactions as
select *, upper(md5(TXN_ID)) TRANSACTION_HK, upper(md5(ACCOUNT_NO)) ACCOUNT_HK, upper(md5(COUNTERPARTY_ACCOUNT)) COUNTERPARTY_HK,
  date '2024-02-05' LOAD_DATE, 'CORE' RECORD_SOURCE
from seed_transactions;

--@ vault | CUSTOMER_HK |
create table hub_customer as select CUSTOMER_HK, CUSTOMER_ID, LOAD_DATE, RECORD_SOURCE from v_stg_customers;

--@ vault | ACCOUNT_HK |
create table hub_account as select ACCOUNT_HK, ACCOUNT_NO, LOAD_DATE, RECORD_SOURCE from v_stg_accounts;

--@ vault | BRANCH_HK |
create table hub_branch as select BRANCH_HK, BRANCH_CODE, LOAD_DATE, RECORD_SOURCE from v_stg_branches;

--@ vault | CUSTOMER_ACCOUNT_HK | CUSTOMER_HK>hub_customer, ACCOUNT_HK>hub_account
create table link_customer_account as select CUSTOMER_ACCOUNT_HK, CUSTOMER_HK, ACCOUNT_HK, LOAD_DATE, RECORD_SOURCE from v_stg_accounts;

--@ vault | ACCOUNT_BRANCH_HK | BRANCH_HK>hub_branch, ACCOUNT_HK>hub_account
create table link_account_branch as select ACCOUNT_BRANCH_HK, ACCOUNT_HK, BRANCH_HK, LOAD_DATE, RECORD_SOURCE from v_stg_accounts;

--@ vault | TRANSACTION_HK | ACCOUNT_HK>hub_account, COUNTERPARTY_HK>hub_account
create table t_link_transaction as
select TRANSACTION_HK, ACCOUNT_HK, COUNTERPARTY_HK, TXN_ID, TXN_TYPE, AMOUNT, TXN_DATE EFFECTIVE_FROM, LOAD_DATE, RECORD_SOURCE
from v_stg_transactions;

--@ vault | CUSTOMER_HK+LOAD_DATE | CUSTOMER_HK>hub_customer
create table sat_customer_details as
select CUSTOMER_HK, CUSTOMER_HASHDIFF HASHDIFF, FIRST_NAME, LAST_NAME, DOB, SEGMENT, LOAD_DATE, RECORD_SOURCE
from v_stg_customers
union all select CUSTOMER_HK, upper(md5(FIRST_NAME||LAST_NAME||DOB||'STUDENT')), FIRST_NAME, LAST_NAME, DOB, 'STUDENT', date '2024-01-05',
  RECORD_SOURCE
from v_stg_customers where CUSTOMER_ID%7=0;

--@ vault | ACCOUNT_HK+LOAD_DATE | ACCOUNT_HK>hub_account, ACCOUNT_TYPE>seed_account_types
create table sat_account_details as
select ACCOUNT_HK, ACCOUNT_HASHDIFF HASHDIFF, ACCOUNT_TYPE, OPEN_DATE, BALANCE, LOAD_DATE, RECORD_SOURCE
from v_stg_accounts;

--@ vault | BRANCH_HK+LOAD_DATE | BRANCH_HK>hub_branch
create table sat_branch_details as
select BRANCH_HK, BRANCH_HASHDIFF HASHDIFF, BRANCH_NAME, REGION, LOAD_DATE, RECORD_SOURCE
from v_stg_branches;

--@ vault | CUSTOMER_ACCOUNT_HK+LOAD_DATE | CUSTOMER_ACCOUNT_HK>link_customer_account, CUSTOMER_HK>hub_customer, ACCOUNT_HK>hub_account
create table sat_eff_customer_account as
select CUSTOMER_ACCOUNT_HK, CUSTOMER_HK, ACCOUNT_HK, OPEN_DATE START_DATE, date '9999-12-31' END_DATE, LOAD_DATE, RECORD_SOURCE
from v_stg_accounts;

--@ marts | customer_key |
create table dim_customer as
select CUSTOMER_HK customer_key, CUSTOMER_ID customer_id, FIRST_NAME||' '||LAST_NAME customer_name, SEGMENT segment
from hub_customer join sat_customer_details s using(CUSTOMER_HK)
qualify row_number() over(partition by CUSTOMER_HK order by s.LOAD_DATE desc)=1;

--@ marts | branch_key |
create table dim_branch as
select BRANCH_HK branch_key, BRANCH_CODE branch_code, BRANCH_NAME branch_name, REGION region
from hub_branch join sat_branch_details using(BRANCH_HK);

--@ marts | account_key | customer_key>dim_customer, branch_key>dim_branch, account_type>seed_account_types
create table dim_account as
select ACCOUNT_HK account_key, ACCOUNT_NO account_number, CUSTOMER_HK customer_key, BRANCH_HK branch_key, ACCOUNT_TYPE account_type,
  BALANCE current_balance
from hub_account join sat_account_details using(ACCOUNT_HK) join link_customer_account using(ACCOUNT_HK)
join link_account_branch using(ACCOUNT_HK);

--@ marts | transaction_key | account_key>dim_account, counterparty_key>dim_account, customer_key>dim_customer
create table fact_transaction as
select TRANSACTION_HK transaction_key, ACCOUNT_HK account_key, COUNTERPARTY_HK counterparty_key, CUSTOMER_HK customer_key,
  EFFECTIVE_FROM transaction_date, TXN_TYPE transaction_type, AMOUNT amount
from t_link_transaction join link_customer_account using(ACCOUNT_HK);
