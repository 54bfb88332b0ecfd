-- Health: a Kimball star with hashed surrogate keys, a type 2 patient dimension over a snapshot, unknown members and a daily census on a
-- date spine.
-- Payers and ICD codes skip staging; medications are cut from the orders. The snapshot counts as staging. patient_id in the marts refers to
-- dim_patient, where it repeats (type 2).

--@ raw | icd10_code |
create table seed_icd10 as
select nth(1+i%8,'E,I,J,K,M,N,R,S')||(10+i)||'.'||rint(i,1,0,9) icd10_code,
  one_of(i,2,'Acute,Chronic,Unspecified,Recurrent')||' '||nth(1+i%8,
    'endocrine,circulatory,respiratory,digestive,joint,renal,general,traumatic')||' disorder, type '||i description, i%3=0 is_chronic
from range(1,81) t(i);

--@ raw | payer_id |
create table seed_payers as
select i::int payer_id, nth(i,'Medicare,Medicaid,Aetna,Cigna,Humana,Blue Cross,Self pay') payer_name,
  nth(i,'gov,gov,commercial,commercial,commercial,commercial,self') payer_type
from range(1,8) t(i);

--@ raw | dept_id | head_provider>ehr_providers
create table ehr_departments as
select i::int dept_id, nth(i,'Emergency,Cardiology,Oncology,Pediatrics,Orthopedics,ICU,Neurology,Maternity,Surgery,Medicine') dept_name,
  rint(i,1,8,40) beds, rint(i,2,1,5) floor_level, (i+10*rint(i,3,0,4))::int head_provider
from range(1,11) t(i);

--@ raw | provider_id | dept_id>ehr_departments
create table ehr_providers as
select i::int provider_id, (1400000000+rint(i,1,0,99999999))::varchar npi, 'Dr. '||forename(i+9000)||' '||surname(i+9000) provider_name,
  (1+(i-1)%10)::int dept_id, one_of(i,2,'MD,MD,DO,NP') credential
from range(1,61) t(i);

--@ raw | pat_id | pcp>ehr_providers, primary_ins>seed_payers
create table ehr_patients as
select uid('p'||i) pat_id, 'MRN'||(500000+i*17) mrn, forename(i) first_nm, surname(i) last_nm,
  (date '1935-01-01'+rint(i,1,0,31000))::varchar birthdate, one_of(i,2,'F,M,f,m,F,M') sex, city(i) city,
  case when r(i,3)<.8 then rint(i,4,1,60) end pcp, scatter(i,5,7) primary_ins
from range(1,1201) t(i);

--@ raw | csn | patient>ehr_patients, attending>ehr_providers, referring>ehr_providers, dept_id>ehr_departments
create table ehr_encounters as
select 7100000+i*3 csn, uid('p'||scatter(i,'e',1200)) patient, case when r(i,9)<.97 then scatter(i,1,60) end attending,
  case when r(i,2)<.3 then rint(i,3,1,60) end referring, 1+(scatter(i,1,60)-1)%10 dept_id, one_of(i,4,'OP,OP,OP,ED,IP') enc_type,
  ts(date '2023-01-01'+(i//10)::int,i,5) adm_dttm, adm_dttm+to_hours(if(enc_type='IP',rint(i,6,24,260),rint(i,6,1,4))) dis_dttm,
  r(i,7)<.02 is_void
from range(1,5001) t(i);

--@ raw | csn+line | csn>ehr_encounters, dx_code>seed_icd10
create table ehr_diagnoses as
select csn, k as line, icd10_code dx_code, one_of(csn+k,1,'Y,Y,N') poa
from ehr_encounters cross join range(1,4) t(k)
join (select *, row_number() over(order by icd10_code) n from seed_icd10) on n=scatter(csn||'.'||k,'d',80) where k<=rint(csn,'n',1,3);

--@ raw | order_id | csn>ehr_encounters, ordered_by>ehr_providers
create table ehr_med_orders as
select row_number() over(order by csn,k) order_id, csn, coalesce(attending,1) ordered_by, 197000+scatter(csn||'.'||k,'m',12)*431 rxnorm,
  nth(scatter(csn||'.'||k,'m',12),
    'Amoxicillin,Atorvastatin,Metformin,Lisinopril,Ibuprofen,Heparin,Insulin,Morphine,Omeprazole,Albuterol,Prednisone,Warfarin')
  drug_name, rint(csn+k,2,1,60) qty, adm_dttm+interval 30 minute order_dttm
from ehr_encounters, range(1,3) t(k) where r(csn||'.'||k,'o')<.4;

--@ raw | claim_no | visit_number>ehr_encounters, member_mrn>ehr_patients:mrn, payer_id>seed_payers, original_claim_no>billing_claims
create table billing_claims as
select 'CLM'||(csn-7000000)||k claim_no, csn::varchar visit_number, mrn member_mrn, primary_ins payer_id,
  case when k=2 then 'CLM'||(csn-7000000)||1 end original_claim_no, money(csn,1,90,20000) billed,
  if(k=1 and r(csn,'x')<.1,0,round(billed*.6,2)) paid_amt, dis_dttm::date+(k*9)::int submit_dt
from ehr_encounters join ehr_patients on pat_id=patient, range(1,3) t(k) where not is_void and r(csn,'x')<[.9,.07][k];

--@ staging | department_id | head_provider_id>stg_providers
create table stg_departments as
select dept_id department_id, dept_name department_name, beds bed_count, head_provider head_provider_id
from ehr_departments;

--@ staging | provider_id | department_id>stg_departments
create table stg_providers as select provider_id, npi, provider_name, dept_id department_id, credential from ehr_providers;

--@ staging | patient_id | pcp_provider_id>stg_providers, payer_id>seed_payers
create table stg_patients as
select pat_id patient_id, mrn, first_nm first_name, last_nm last_name, birthdate::date birth_date, upper(sex) gender, city,
  pcp pcp_provider_id, primary_ins payer_id
from ehr_patients;

--@ staging | encounter_id | patient_id>stg_patients, attending_provider_id>stg_providers, referring_provider_id>stg_providers,
--@   department_id>stg_departments
create table stg_encounters as
select csn encounter_id, patient patient_id, attending attending_provider_id, referring referring_provider_id, dept_id department_id,
  enc_type encounter_class, adm_dttm admitted_at, dis_dttm discharged_at
from ehr_encounters where not is_void;

--@ staging | encounter_id+diagnosis_rank | encounter_id>stg_encounters, diagnosis_code>seed_icd10
create table stg_diagnoses as
select csn encounter_id, line diagnosis_rank, dx_code diagnosis_code, poa='Y' present_on_admission
from ehr_diagnoses;

--@ staging | medication_order_id | encounter_id>stg_encounters, prescriber_id>stg_providers
create table stg_medication_orders as
select order_id medication_order_id, csn encounter_id, ordered_by prescriber_id, rxnorm::varchar rxnorm_code, drug_name, qty quantity,
  order_dttm ordered_at
from ehr_med_orders;

--@ staging | claim_id | encounter_id>stg_encounters, mrn>stg_patients:mrn, payer_id>seed_payers, original_claim_id>stg_claims
create table stg_claims as
select claim_no claim_id, visit_number::bigint encounter_id, member_mrn mrn, payer_id, original_claim_no original_claim_id,
  billed billed_amount, paid_amt paid_amount, submit_dt submitted_date
from billing_claims;

--@ staging | dbt_scd_id | pcp_provider_id>stg_providers, payer_id>seed_payers
create table snap_patients as
select p.* replace(if(k=1,city(mrn),city) as city), md5(patient_id||k) dbt_scd_id,
  if(k=0 and r(mrn,1)<.18,timestamp '2023-09-01',timestamp '2022-12-01') dbt_valid_from, dbt_valid_from dbt_updated_at,
  case when k=1 then timestamp '2023-09-01' end dbt_valid_to
from stg_patients p, range(2) t(k) where k=0 or r(mrn,1)<.18;

--@ intermediate | index_encounter_id | index_encounter_id>stg_encounters, next_encounter_id>stg_encounters, patient_id>stg_patients
create table int_readmissions as
select encounter_id index_encounter_id, patient_id, lead(encounter_id) over w next_encounter_id,
  date_diff('day',discharged_at,lead(admitted_at) over w) days_to_readmit
from stg_encounters where encounter_class='IP' window w as (partition by patient_id order by admitted_at)
qualify days_to_readmit between 0 and 30;

--@ marts | date_sk |
create table dim_date as
select ymd(date '2022-01-01'+i::int) date_sk, date '2022-01-01'+i::int date_actual, dayname(date_actual) day_name,
  month(date_actual) month_actual, year(date_actual) year_actual, dayofyear(date_actual) day_of_year
from range(1461) t(i);

--@ marts | department_sk |
create table dim_department as select sk(department_id) department_sk, department_id, department_name, bed_count from stg_departments;

--@ marts | provider_sk | department_sk>dim_department
create table dim_provider as
select sk(provider_id) provider_sk, provider_id, npi, provider_name, credential, sk(department_id) department_sk
from stg_providers
union all select '-1',-1,null,'Unknown',null,null;

--@ marts | payer_sk |
create table dim_payer as select sk(payer_id) payer_sk, * from seed_payers;

--@ marts | diagnosis_sk |
create table dim_diagnosis as select sk(icd10_code) diagnosis_sk, *, left(icd10_code,1) chapter from seed_icd10;

--@ marts | medication_sk |
create table dim_medication as select distinct sk(rxnorm_code) medication_sk, rxnorm_code, drug_name from stg_medication_orders;

--@ marts | patient_sk | pcp_provider_id>dim_provider:provider_id
create table dim_patient as
select sk(patient_id,dbt_valid_from) patient_sk, patient_id, mrn, birth_date, gender, city, pcp_provider_id, dbt_valid_from valid_from,
  coalesce(dbt_valid_to,timestamp '9999-12-31') valid_to, dbt_valid_to is null is_current
from snap_patients;

--@ marts | encounter_sk | patient_sk>dim_patient, attending_sk>dim_provider, referring_sk>dim_provider, department_sk>dim_department,
--@   admit_date_sk>dim_date, discharge_date_sk>dim_date, primary_diagnosis_sk>dim_diagnosis
create table fct_encounters as
select sk(e.encounter_id) encounter_sk, e.encounter_id, patient_sk, coalesce(md5(attending_provider_id::varchar),'-1') attending_sk,
  coalesce(md5(referring_provider_id::varchar),'-1') referring_sk, sk(department_id) department_sk, ymd(admitted_at) admit_date_sk,
  ymd(discharged_at) discharge_date_sk, sk(diagnosis_code) primary_diagnosis_sk, encounter_class,
  date_diff('day',admitted_at,discharged_at) length_of_stay, index_encounter_id is not null readmitted_30d
from stg_encounters e join dim_patient p on p.patient_id=e.patient_id and admitted_at>=valid_from and admitted_at<valid_to
join stg_diagnoses d on d.encounter_id=e.encounter_id and diagnosis_rank=1 left join int_readmissions on index_encounter_id=e.encounter_id;

--@ marts | encounter_sk+diagnosis_rank | encounter_sk>fct_encounters, diagnosis_sk>dim_diagnosis
create table brg_encounter_diagnosis as
select sk(encounter_id) encounter_sk, sk(diagnosis_code) diagnosis_sk, diagnosis_rank, present_on_admission
from stg_diagnoses;

--@ marts | medication_order_id | encounter_sk>fct_encounters, patient_sk>dim_patient, prescriber_sk>dim_provider,
--@   medication_sk>dim_medication, order_date_sk>dim_date
create table fct_medication_orders as
select medication_order_id, encounter_sk, patient_sk, sk(prescriber_id) prescriber_sk, sk(rxnorm_code) medication_sk,
  ymd(ordered_at) order_date_sk, quantity
from stg_medication_orders join fct_encounters using(encounter_id);

--@ marts | claim_sk | encounter_id>fct_encounters:encounter_id, patient_sk>dim_patient, payer_sk>dim_payer, submitted_date_sk>dim_date,
--@   original_claim_id>fct_claims:claim_id
create table fct_claims as
select sk(claim_id) claim_sk, claim_id, original_claim_id, encounter_id, patient_sk, sk(payer_id) payer_sk,
  ymd(submitted_date) submitted_date_sk, billed_amount, paid_amount, paid_amount=0 is_denied
from stg_claims join fct_encounters using(encounter_id);

--@ marts | census_date+department_sk | census_date>dim_date:date_actual, department_sk>dim_department
create table fct_daily_census as
select date_actual census_date, department_sk, count(*) occupied_beds, round(count(*)/max(bed_count),3) occupancy
from dim_date join fct_encounters on date_sk>=admit_date_sk and date_sk<discharge_date_sk join dim_department using(department_sk)
where encounter_class='IP' group by 1,2;

--@ marts | npi | npi>dim_provider:npi
create table rpt_provider_scorecard as
select npi, provider_name, count(*) encounters, avg(length_of_stay) avg_los, countif(readmitted_30d) readmissions
from fct_encounters join dim_provider on provider_sk=attending_sk where npi is not null group by all;

--@ marts | patient_id | patient_id>dim_patient:patient_id
create table rpt_high_utilizers as
select patient_id, count(*) ed_visits, count(distinct department_sk) departments
from fct_encounters join dim_patient using(patient_sk) where encounter_class='ED' group by 1 having count(*)>=3;

--@ marts | payer_name+claim_month | payer_name>dim_payer:payer_name
create table rpt_payer_denials as
select payer_name, submitted_date_sk//100 claim_month, count(*) claims, avg(is_denied::int) denial_rate
from fct_claims join dim_payer using(payer_sk) group by all;
