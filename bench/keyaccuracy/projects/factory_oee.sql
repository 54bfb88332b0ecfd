-- A tiny manufacturing portfolio project: CSV seeds with letter codes, _clean models, and plain d_/f_ marts.
-- Keys: operators were never cleaned or modelled, so they refer to the seed.

--@ raw | line_id |
create table production_lines as select 'L'||i line_id, ['Press','Weld','Paint','Assembly','Pack'][i] line_name from range(1,6) t(i);

--@ raw | machine_id | line>production_lines
create table machines as
select printf('M%03d',i) machine_id, 'L'||(i%5+1) line, pick(i,'m',['CNC','Lathe','Robot','Oven']) machine_type,
  ri(i,'y',2008,2022) installed
from range(1,13) t(i);

--@ raw | part_no |
create table parts as
select printf('P%03d',i) part_no, pick(i,'n',['Bracket','Shaft','Housing','Gear'])||' '||ri(i,'z',10,90)||'mm' descr,
  round(u(i,'c')*40,2) std_cost
from range(1,25) t(i);

--@ raw | assembly+component | assembly>parts, component>parts
create table bom as
select distinct printf('P%03d',i%8+1) assembly, printf('P%03d',ri(i,'c',9,24)) component, i%8%3+1 qty_per
from range(32) t(i);

--@ raw | badge |
create table operators as select i badge, fname(i)||' '||lname(i) op_name, ri(i,'s',1,3) shift from range(1,16) t(i);

--@ raw | wo | part>parts, machine>machines, operator_id>operators
create table work_orders as
select 'WO-'||(2400+i) wo, printf('P%03d',skew(i,'p',8)) part, printf('M%03d',ri(i,'m',1,11)) machine, ri(i,'o',1,15) operator_id,
  date '2024-04-01'+(i//3)::int run_date, ri(i,'q',2,20)*25 qty, ri(i,'s',0,12) scrap
from range(1,81) t(i);

--@ raw | id | work_order>work_orders, inspector>operators
create table qc_checks as
select i id, 'WO-'||(2400+ri(i,'w',1,80)) work_order, ri(i,'i',12,15) inspector, skew(i,'d',6)-1 defects
from range(1,61) t(i);

--@ raw | id | asset>machines
create table downtime_log as
select i id, printf(if(i%14=0,'m%03d','M%03d'),skew(i,'m',12)) asset, ri(i,'t',5,180) mins,
  pick(i,'r',['jam','changeover','no material']) reason
from range(1,36) t(i);

--@ staging | machine_id | line_id>production_lines
create table machines_clean as select machine_id, line line_id, lower(machine_type) machine_type, installed install_year from machines;

--@ staging | work_order_id | product_id>parts, machine_id>machines_clean, operator_id>operators
create table work_orders_clean as
select wo work_order_id, part product_id, machine machine_id, operator_id, run_date, qty, qty-scrap good_qty
from work_orders;

--@ staging | downtime_id | machine_id>machines_clean
create table downtime_clean as select id downtime_id, upper(asset) machine_id, mins/60 hours_down, reason from downtime_log;

--@ marts | machine_id | line_id>production_lines
create table d_machine as select * from machines_clean join production_lines using(line_id);

--@ marts | product_id |
create table d_product as select part_no product_id, descr product_name, std_cost from parts;

--@ marts | work_order_id | product_id>d_product, machine_id>d_machine, operator_id>operators
create table f_production as select w.*, good_qty*std_cost output_value from work_orders_clean w join parts on part_no=product_id;

--@ marts | check_id | work_order_id>f_production, product_id>d_product
create table f_quality as
select id check_id, work_order_id, product_id, defects, defects=0 passed
from qc_checks join work_orders_clean on work_order=work_order_id;

--@ marts | machine_id | machine_id>d_machine
create table oee_by_machine as
select machine_id, count(*) runs, sum(good_qty)/sum(qty) quality, 1-coalesce(max(h),0)/160 availability
from f_production left join (select machine_id, sum(hours_down) h from downtime_clean group by 1) using(machine_id) group by 1 ;
