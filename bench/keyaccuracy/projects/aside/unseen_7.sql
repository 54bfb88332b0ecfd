-- A college, in Portuguese; tiny seeds, staging with pk_/fk_ prefixes, and a star with numbered sk_ keys. One pupil is repeated in the seed
-- and one enrolment names a pupil who does not exist.

select setseed(0.88);

--@ raw | cod_depto |
create table departamentos as
select i*10 cod_depto, in_turn('Exatas|Humanas|Saúde|Gestão|Computação',i) nome, any_of('A|B|C') bloco
from range(1,6) r(i);

--@ raw | id_curso | cod_depto>departamentos
create table cursos as
select i id_curso, in_turn('Matemática|Letras|Enfermagem|Administração|Sistemas|Direito',i) nome, [10,20,30,40,50,20][i] cod_depto,
  any_int(6,10) semestres, any_int(6,18)*100.0 mensalidade
from range(1,7) r(i);

--@ raw | id_professor | depto>departamentos
create table professores as
select i id_professor, any_forename()||' '||any_surname() nome, any_of('Mestre|Doutor|Especialista') titulacao, any_int(1,5)*10 depto,
  any_date('2010-01-01',4000) data_admissao
from range(1,13) r(i);

--@ raw | matricula | id_curso>cursos
create table alunos as
select *
from (with a as materialized (select 2023000+range matricula, any_forename()||' '||any_surname() nome,
      any_int(10000000000,99999999999)::varchar cpf, any_date('1997-01-01',2800) data_nascimento, any_of('SP|RJ|MG|PR') uf,
      any_int(1,6) id_curso from range(1,46)) from a union all from a where matricula=2023017);

--@ raw | sigla | id_curso>cursos, pre_requisito>disciplinas
create table disciplinas as
select in_turn('MAT|LET|ENF|ADM|SIS|DIR',i)||(101+(i-1)//6) sigla, in_turn('Cálculo|Redação|Anatomia|Finanças|Algoritmos|Direito Civil',
    i)||' '||repeat('I',1+(i-1)//6) nome, any_int(2,4)*20 carga_horaria, 1+(i-1)%6 id_curso,
  if(i>6,in_turn('MAT|LET|ENF|ADM|SIS|DIR',i)||(100+(i-1)//6),null) pre_requisito
from range(1,19) r(i);

--@ raw | id_turma | disciplina>disciplinas, id_professor>professores
create table turmas as
select i id_turma, in_turn('MAT|LET|ENF|ADM|SIS|DIR',i)||any_int(101,103) disciplina, any_int(1,11) id_professor,
  if(i<11,'2024/1','2024/2') periodo, any_int(1,15) sala, any_int(4,8)*5 vagas
from range(1,21) r(i);

--@ raw | id | matricula_aluno>alunos, id_turma>turmas
create table inscricoes as
select i id, if(i=88,2023099,2023001+i*7%43) matricula_aluno, any_int(1,20) id_turma, maybe(.92,round(10-any_amount(0,7),1)) nota_final,
  any_skewed(14)-1 faltas, if(i<51,any_date('2024-02-01',20),any_date('2024-03-01',20)) data_inscricao
from range(1,101) r(i);

--@ raw | id | matricula>alunos
create table mensalidades as
select i id, 2023001+(i-1)%45 matricula, if(i<46,date '2024-02-10',date '2024-03-10') vencimento,
  maybe(.85,if(i<46,any_date('2024-02-03',14),any_date('2024-03-03',14))) data_pagamento, any_int(6,18)*100.0 valor
from range(1,91) r(i);

--@ staging | pk_departamento |
create table stg_departamentos as select cod_depto pk_departamento, nome nome_departamento from departamentos;

--@ staging | pk_curso | fk_departamento>stg_departamentos
create table stg_cursos as select id_curso pk_curso, cod_depto fk_departamento, nome nome_curso, semestres qtd_semestres from cursos;

--@ staging | pk_professor | fk_departamento>stg_departamentos
create table stg_professores as select id_professor pk_professor, depto fk_departamento, nome nome_professor, titulacao from professores;

--@ staging | pk_aluno | fk_curso>stg_cursos
create table stg_alunos as select distinct matricula pk_aluno, id_curso fk_curso, upper(nome) nome_aluno, data_nascimento, uf from alunos;

--@ staging | pk_disciplina | fk_curso>stg_cursos, fk_pre_requisito>stg_disciplinas
create table stg_disciplinas as
select sigla pk_disciplina, id_curso fk_curso, pre_requisito fk_pre_requisito, nome nome_disciplina, carga_horaria
from disciplinas;

--@ staging | pk_turma | fk_disciplina>stg_disciplinas, fk_professor>stg_professores
create table stg_turmas as select id_turma pk_turma, disciplina fk_disciplina, id_professor fk_professor, periodo, sala, vagas from turmas;

--@ staging | pk_inscricao | fk_aluno>stg_alunos, fk_turma>stg_turmas
create table stg_inscricoes as
select id pk_inscricao, matricula_aluno fk_aluno, id_turma fk_turma, nota_final, faltas, data_inscricao
from inscricoes;

--@ staging | pk_mensalidade | fk_aluno>stg_alunos
create table stg_mensalidades as
select id pk_mensalidade, matricula fk_aluno, vencimento data_vencimento, data_pagamento, valor
from mensalidades;

--@ marts | sk_curso |
create table dim_cursos as
select row_number() over(order by nome_curso) sk_curso, pk_curso id_curso, nome_curso, nome_departamento, qtd_semestres
from stg_cursos join stg_departamentos on pk_departamento=fk_departamento;

--@ marts | sk_aluno |
create table dim_alunos as
select row_number() over(order by pk_aluno) sk_aluno, pk_aluno matricula, nome_aluno, uf, 2024-year(data_nascimento) idade
from stg_alunos;

--@ marts | sk_professor |
create table dim_professores as
select row_number() over(order by pk_professor) sk_professor, pk_professor id_professor, nome_professor, titulacao, nome_departamento
from stg_professores join stg_departamentos on pk_departamento=fk_departamento;

--@ marts | sk_disciplina |
create table dim_disciplinas as
select row_number() over(order by pk_disciplina) sk_disciplina, pk_disciplina sigla, nome_disciplina, carga_horaria
from stg_disciplinas;

--@ marts | data_dia |
create table dim_calendario as
select d data_dia, day(d) dia, month(d) mes, year(d) ano, isodow(d) dia_semana
from days('2024-01-01','2024-03-31');

--@ marts | id_inscricao | fk_aluno>dim_alunos, fk_professor>dim_professores, fk_disciplina>dim_disciplinas, fk_curso>dim_cursos,
--@   id_turma>stg_turmas, data_inscricao>dim_calendario
create table fato_desempenho as
select pk_inscricao id_inscricao, sk_aluno fk_aluno, sk_professor fk_professor, sk_disciplina fk_disciplina, sk_curso fk_curso,
  pk_turma id_turma, data_inscricao, nota_final, faltas, nota_final>=6 aprovado
from stg_inscricoes i join stg_turmas t on pk_turma=fk_turma left join dim_alunos on matricula=i.fk_aluno
left join dim_professores on id_professor=t.fk_professor left join dim_disciplinas on sigla=t.fk_disciplina
left join stg_alunos a on pk_aluno=i.fk_aluno left join dim_cursos on id_curso=a.fk_curso;

--@ marts | id_mensalidade | fk_aluno>dim_alunos, data_vencimento>dim_calendario, data_pagamento>dim_calendario
create table fato_financeiro as
select pk_mensalidade id_mensalidade, sk_aluno fk_aluno, data_vencimento, data_pagamento, valor,
  greatest(data_pagamento-data_vencimento,0) dias_atraso
from stg_mensalidades m join dim_alunos on matricula=m.fk_aluno;

--@ marts | matricula | matricula>dim_alunos:matricula
create table agg_boletim_aluno as
select matricula, nome_aluno, count(*) qtd_disciplinas, round(avg(nota_final),2) media_geral, sum(faltas)::int total_faltas
from fato_desempenho join dim_alunos on sk_aluno=fk_aluno group by all;
