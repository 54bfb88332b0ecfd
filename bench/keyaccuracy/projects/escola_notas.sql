-- A tiny Brazilian college project in bronze, prata and ouro schemas.
-- Keys: courses stop at prata; classes are folded into the fact, so they refer to prata.

create schema bronze;
create schema prata;
create schema ouro;

--@ raw | id |
create table bronze.cursos as
select i id, ['Direito','Letras','Computação','Pedagogia','Química'][i] nome, ri(i,'s',8,10) semestres
from range(1,6) t(i);

--@ raw | id |
create table bronze.professores as
select i id, fname(i+70)||' '||lname(i+70) nome, pick(i,'t',['Mestre','Doutor']) titulacao
from range(1,10) t(i);

--@ raw | ra | curso>bronze.cursos
create table bronze.alunos as
select 2023000+i ra, fname(i)||' '||lname(i) nome, skew(i,'c',5) curso, pick(i,'u',['sp','SP','mg','RJ']) uf,
  date '2000-01-01'+ri(i,'n',0,1800) dt_nasc
from range(1,41) t(i);

--@ raw | cod | id_curso>bronze.cursos, pre_requisito>bronze.disciplinas
create table bronze.disciplinas as
select 'D'||(100+i) cod, ['Ética','Redação','Cálculo','Didática','Lógica','Estatística'][(i-1)%6+1]||if(i>6,' II',' I') nome,
  (i-1)%6%5+1 id_curso, if(i>6,'D'||(94+i),null) pre_requisito, pick(i,'h',[40,60,80]) carga_horaria
from range(1,13) t(i);

--@ raw | id | cod_disc>bronze.disciplinas, id_prof>bronze.professores
create table bronze.turmas as
select i id, 'D'||(101+i%11) cod_disc, ri(i,'p',1,9) id_prof, if(i<9,'2023/1','2023/2') periodo, ri(i,'s',1,12) sala
from range(1,17) t(i);

--@ raw | id | ra_aluno>bronze.alunos, id_turma>bronze.turmas
create table bronze.matriculas as
select i id, 2023001+i%38 ra_aluno, ri(i,'t',1,16) id_turma, ri(i,'n',25,100)/10 nota, skew(i,'f',12)-1 faltas
from range(1,96) t(i);

--@ staging | id_curso |
create table prata.cursos as select id id_curso, upper(nome) nm_curso from bronze.cursos;

--@ staging | id_aluno | id_curso>prata.cursos
create table prata.alunos as select ra id_aluno, upper(nome) nm_aluno, curso id_curso, upper(uf) sg_uf, dt_nasc from bronze.alunos;

--@ staging | id_professor |
create table prata.professores as select id id_professor, upper(nome) nm_professor, titulacao from bronze.professores;

--@ staging | id_turma | cd_disciplina>bronze.disciplinas, id_professor>prata.professores
create table prata.turmas as select id id_turma, cod_disc cd_disciplina, id_prof id_professor, periodo from bronze.turmas;

--@ staging | id_matricula | id_aluno>prata.alunos, id_turma>prata.turmas
create table prata.matriculas as select id id_matricula, ra_aluno id_aluno, id_turma, nota vl_nota, faltas qt_faltas from bronze.matriculas;

--@ marts | sk_aluno | id_curso>prata.cursos
create table ouro.dim_aluno as
select row_number() over (order by nm_aluno,id_aluno) sk_aluno, *
from prata.alunos join prata.cursos using(id_curso);

--@ marts | sk_docente |
create table ouro.dim_docente as select row_number() over (order by id_professor) sk_docente, * from prata.professores;

--@ marts | sk_disciplina |
create table ouro.dim_disciplina as
select row_number() over (order by cod) sk_disciplina, cod cd_disciplina, nome nm_disciplina, carga_horaria
from bronze.disciplinas;

--@ marts | id_matricula | fk_aluno>ouro.dim_aluno, fk_docente>ouro.dim_docente, fk_disciplina>ouro.dim_disciplina, id_turma>prata.turmas
create table ouro.fato_desempenho as
select id_matricula, sk_aluno fk_aluno, sk_docente fk_docente, sk_disciplina fk_disciplina, id_turma, vl_nota, qt_faltas,
  vl_nota>=6 fl_aprovado
from prata.matriculas join prata.turmas using(id_turma) join ouro.dim_aluno using(id_aluno) join ouro.dim_docente using(id_professor)
join ouro.dim_disciplina using(cd_disciplina);

--@ marts | id_aluno | id_aluno>ouro.dim_aluno:id_aluno
create table ouro.boletim as
select id_aluno, avg(vl_nota) media, count(*) qt_disciplinas, sum(qt_faltas)::int total_faltas
from prata.matriculas group by 1 ;
