-- A lender's data vault: sources, hashed stages, hubs, links, satellites and a small mart.
-- Keys: hubs define entities in the vault and satellites refer to their hub or link. Products and branches are staged nowhere. A stage's
-- own hash key is lineage.

--@ raw | cust_no |
create table core_customer as
select 'C'||lpad(i::varchar,5,'0') cust_no, fname(i) given_name, lname(i) family_name, ri(i,'s',480,840) credit_score,
  ri(i,'i',20,160)*1000 annual_inc
from range(1,1201) t(i);

--@ raw | branch_cd |
create table core_branch as
select 100+i*5 branch_cd, lname(i)||' Street' branch_nm, pick(i,'r',['N','S','E','W']) region
from range(1,17) t(i);

--@ raw | prod_cd |
create table ref_loan_product as
from (values ('PL36','Personal 3y',36),('PL60','Personal 5y',60),('AUTO','Car',48),('HOME','Home improvement',84),
    ('DEBT','Consolidation',60)) t(prod_cd,descr,term_months);

--@ raw | loan_no | borrower>core_customer, guarantor>core_customer, orig_branch>core_branch, prod_cd>ref_loan_product
create table core_loan as
select 7000000+i*3 loan_no, 'C'||lpad(ri(i,'c',1,1200)::varchar,5,'0') borrower,
  if(u(i,'g')<.12,'C'||lpad(ri(i,'h',1,1200)::varchar,5,'0'),null) guarantor, 100+skew(i,'b',16)*5 orig_branch,
  pick(i,'p',['PL36','PL60','AUTO','HOME','DEBT']) prod_cd, ri(i,'a',10,400)*100 principal, date '2022-01-01'+(i//3)::int issue_d,
  pick(i,'s',['Current','Current','Paid','Late']) status
from range(1,1601) t(i);

--@ raw | txn_id | acct>core_loan
create table core_repayment as
select row_number() over (order by k,loan_no) txn_id, loan_no acct, k instalment, issue_d+(k*30)::int paid_on, round(principal/40,2) amt
from core_loan, range(1,11) t(k) where k<=ri(loan_no,'n',0,10);

--@ staging | CUSTOMER_HK |
create table v_stg_customer as
select sk(cust_no) CUSTOMER_HK, cust_no CUSTOMER_ID, given_name, family_name, credit_score, annual_inc, sk(cust_no,credit_score) HASHDIFF,
  date '2024-06-01' LOAD_DATE, 'CORE' RECORD_SOURCE
from core_customer;

--@ staging | LOAN_HK | CUSTOMER_HK>v_stg_customer, CUSTOMER_ID>v_stg_customer:CUSTOMER_ID, BRANCH_ID>core_branch, prod_cd>ref_loan_product
create table v_stg_loan as
select sk(loan_no) LOAN_HK, sk(borrower) CUSTOMER_HK, sk(borrower,loan_no) CUSTOMER_LOAN_HK, loan_no LOAN_ID, borrower CUSTOMER_ID,
  orig_branch BRANCH_ID, prod_cd, principal, issue_d, status, date '2024-06-01' LOAD_DATE, 'CORE' RECORD_SOURCE
from core_loan;

--@ vault | CUSTOMER_HK |
create table hub_customer as select CUSTOMER_HK, CUSTOMER_ID, LOAD_DATE, RECORD_SOURCE from v_stg_customer;

--@ vault | LOAN_HK |
create table hub_loan as select LOAN_HK, LOAN_ID, LOAD_DATE, RECORD_SOURCE from v_stg_loan;

--@ vault | BRANCH_HK |
create table hub_branch as
select sk(branch_cd) BRANCH_HK, branch_cd BRANCH_ID, date '2024-06-01' LOAD_DATE, 'CORE' RECORD_SOURCE
from core_branch;

--@ vault | CUSTOMER_LOAN_HK | CUSTOMER_HK>hub_customer, LOAN_HK>hub_loan
create table link_customer_loan as select CUSTOMER_LOAN_HK, CUSTOMER_HK, LOAN_HK, LOAD_DATE, RECORD_SOURCE from v_stg_loan;

--@ vault | LOAN_BRANCH_HK | BRANCH_HK>hub_branch, LOAN_HK>hub_loan
create table link_loan_branch as
select sk(LOAN_ID,BRANCH_ID) LOAN_BRANCH_HK, LOAN_HK, sk(BRANCH_ID) BRANCH_HK, LOAD_DATE, RECORD_SOURCE
from v_stg_loan;

--@ vault | REPAYMENT_HK | LOAN_HK>hub_loan
create table t_link_repayment as
select sk('R',txn_id) REPAYMENT_HK, sk(acct) LOAN_HK, instalment, amt AMOUNT, paid_on EFFECTIVE_FROM, 'CORE' RECORD_SOURCE
from core_repayment;

--@ vault | CUSTOMER_HK+LOAD_DATE | CUSTOMER_HK>hub_customer
create table sat_customer_details as
select CUSTOMER_HK, sk(CUSTOMER_ID,credit_score-k*15) HASHDIFF, given_name, family_name, credit_score-k*15 credit_score,
  LOAD_DATE-(k*31)::int LOAD_DATE, RECORD_SOURCE
from v_stg_customer, range(2) t(k) where k=0 or u(CUSTOMER_ID,'c')<.25;

--@ vault | LOAN_HK+LOAD_DATE | LOAN_HK>hub_loan, prod_cd>ref_loan_product
create table sat_loan_terms as
select LOAN_HK, md5(concat(principal,status,issue_d)) HASHDIFF, prod_cd, principal, status, issue_d EFFECTIVE_FROM, LOAD_DATE,
  RECORD_SOURCE
from v_stg_loan;

--@ vault | BRANCH_HK+LOAD_DATE | BRANCH_HK>hub_branch
create table sat_branch as
select sk(branch_cd) BRANCH_HK, sk(branch_nm,region) HASHDIFF, branch_nm, region, date '2024-06-01' LOAD_DATE
from core_branch;

--@ vault | CUSTOMER_LOAN_HK+LOAD_DATE | CUSTOMER_LOAN_HK>link_customer_loan, CUSTOMER_HK>hub_customer, LOAN_HK>hub_loan
create table eff_sat_customer_loan as
select CUSTOMER_LOAN_HK, CUSTOMER_HK, LOAN_HK, issue_d START_DATE, date '9999-12-31' END_DATE, LOAD_DATE
from v_stg_loan;

--@ marts | borrower_key |
create table dim_borrower as
select CUSTOMER_HK borrower_key, CUSTOMER_ID customer_number, given_name||' '||family_name full_name, credit_score
from hub_customer join sat_customer_details using(CUSTOMER_HK,LOAD_DATE);

--@ marts | loan_key | borrower_key>dim_borrower, branch_key>hub_branch, product>ref_loan_product
create table fct_loan as
select LOAN_HK loan_key, CUSTOMER_HK borrower_key, BRANCH_HK branch_key, prod_cd product, principal, status
from link_customer_loan join link_loan_branch using(LOAN_HK) join sat_loan_terms using(LOAN_HK);

--@ marts | loan_key+month_start | loan_key>fct_loan, borrower_key>dim_borrower
create table fct_collections_monthly as
select loan_key, borrower_key, date_trunc('month',EFFECTIVE_FROM)::date month_start, sum(AMOUNT) collected
from t_link_repayment join fct_loan on LOAN_HK=loan_key group by all ;
