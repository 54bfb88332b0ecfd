-- A tiny HR project by a SQL Server person: CamelCase sources, stg copies, DimX and FactX with row-number keys.
-- Keys: leave types have no dimension and were not staged.

--@ raw | DeptNo |
create table Department as
select i*10 DeptNo, ['Finance','Sales','IT','People','Legal','Support'][i] DeptName, pick(i,'l',['Leeds','York']) Site
from range(1,7) t(i);

--@ raw | JobCode |
create table Job as
select 'J'||lpad(i::varchar,2,'0') JobCode, ['Analyst','Engineer','Manager','Clerk','Director','Advisor','Recruiter','Intern',
    'Counsel'][i] Title, ri(i,'s',22,70)*1000 MinSalary
from range(1,10) t(i);

--@ raw | EmpID | Dept>Department, JobCode>Job, ReportsTo>Employee
create table Employee as
select 1000+i EmpID, fname(i) FirstName, lname(i) LastName, ri(i,'d',1,6)*10 Dept, 'J0'||skew(i,'j',9) JobCode,
  if(i=1,null,1000+ri(i,'m',1,least(i-1,7))) ReportsTo, date '2016-01-04'+(i*53)::int HireDate, ri(i,'s',48,170)*500 Salary
from range(1,49) t(i);

--@ raw | ID |
create table LeaveType as select i ID, ['Annual','Sick','Parental','Unpaid','Study'][i] Description from range(1,6) t(i);

--@ raw | ID | EmpID>Employee, TypeID>LeaveType, ApprovedBy>Employee
create table LeaveRequest as
select i ID, EmpID, skew(i,'t',5) TypeID, date '2024-01-01'+ri(i,'d',0,89) StartDate, skew(i,'n',10) NumDays, ReportsTo ApprovedBy
from range(1,86) t(i) join Employee on EmpID=1000+ri(i,'e',2,48);

--@ raw | ReviewID | Employee>Employee, Reviewer>Employee
create table Appraisal as
select row_number() over (order by EmpID) ReviewID, EmpID Employee, ReportsTo Reviewer, date '2024-03-01'+ri(EmpID,'d',0,25) ReviewDate,
  ri(EmpID,'r',1,5) Rating, ri(EmpID,'w',1,4) WorkLifeBalance
from Employee where ReportsTo is not null and u(EmpID,'a')<.85;

--@ staging | DepartmentID |
create table stgDepartment as select DeptNo DepartmentID, DeptName DepartmentName, Site from Department;

--@ staging | EmployeeID | DepartmentID>stgDepartment, JobCode>Job, ManagerID>stgEmployee
create table stgEmployee as
select EmpID EmployeeID, FirstName||' '||LastName FullName, Dept DepartmentID, JobCode, ReportsTo ManagerID, HireDate, Salary
from Employee;

--@ staging | LeaveID | EmployeeID>stgEmployee, LeaveTypeID>LeaveType, ApproverID>stgEmployee
create table stgLeave as
select ID LeaveID, EmpID EmployeeID, TypeID LeaveTypeID, StartDate, NumDays, ApprovedBy ApproverID
from LeaveRequest;

--@ marts | DepartmentKey |
create table DimDepartment as
select row_number() over (order by DepartmentName) DepartmentKey, DepartmentID DepartmentAlternateKey, DepartmentName, Site
from stgDepartment;

--@ marts | JobKey |
create table DimJob as select row_number() over (order by Title) JobKey, JobCode, Title JobTitle from Job;

--@ marts | EmployeeKey | ParentEmployeeKey>DimEmployee, DepartmentKey>DimDepartment
create table DimEmployee as
select EmployeeID-1000 EmployeeKey, EmployeeID, ManagerID-1000 ParentEmployeeKey, FullName, DepartmentKey, HireDate
from stgEmployee join DimDepartment on DepartmentID=DepartmentAlternateKey order by 1;

--@ marts | DateKey |
create table DimDate as
select ymd(d) DateKey, d::date FullDate, day(d) DayOfMonth, month(d) MonthNumber, week(d) WeekNumber
from range(date '2024-01-01',date '2024-04-01',interval 1 day) t(d);

--@ marts | LeaveID | EmployeeKey>DimEmployee, ApproverKey>DimEmployee, StartDateKey>DimDate, LeaveTypeID>LeaveType
create table FactLeave as
select LeaveID, e.EmployeeKey, a.EmployeeKey ApproverKey, ymd(StartDate) StartDateKey, LeaveTypeID, NumDays
from stgLeave l join DimEmployee e using(EmployeeID) join DimEmployee a on a.EmployeeID=ApproverID;

--@ marts | ReviewID | EmployeeKey>DimEmployee, ReviewDateKey>DimDate
create table FactPerformance as
select ReviewID, EmployeeKey, ymd(ReviewDate) ReviewDateKey, Rating, WorkLifeBalance
from Appraisal join DimEmployee on Employee=EmployeeID;

--@ marts | EmployeeKey+PayDateKey | EmployeeKey>DimEmployee, JobKey>DimJob, DepartmentKey>DimDepartment, PayDateKey>DimDate
create table FactPayroll as
select EmployeeKey, JobKey, DepartmentKey, p PayDateKey, round(Salary/12,2) GrossPay
from stgEmployee join DimEmployee using(EmployeeID) join DimJob using(JobCode), (values (20240229),(20240328)) t(p);

--@ marts | DepartmentKey | DepartmentKey>DimDepartment
create table RptHeadcount as select DepartmentKey, count(*) Headcount, min(HireDate) EarliestHire from DimEmployee group by 1 ;
