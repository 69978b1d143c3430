//! Patterns, and the matches that they are in.
//!
//! The core has only constructors, integers and variables in its patterns. Any other pattern becomes a variable,
//! and is tested after the others, as a guard is. See `guards.rs` for what happens if that fails.

use std::borrow::Cow;

use graded_grades::{Grade, builtin};
use graded_syntax::{Span, descend};
use smallvec::{SmallVec, smallvec};

use super::guards::{Finish, Otherwise, Rest, Task};
use super::terms::Emitter;
use crate::core::{Case, Clause, Clauses, Form, LocalId, Name, Term, TermId, position};
use crate::frontend::haskell::body::{self, Expr, ExprId, Pattern, PatternId, VariableId};
use crate::frontend::haskell::entities::Con;
use crate::frontend::haskell::types::Ty;
use crate::types::data::{Constructor, Head};
use crate::types::primitive::Constant;
use crate::{Mode, Rigid};

/// A value to match.
#[derive(Clone)]
pub(super) enum Subject {
    Local(LocalId),
    Term(TermId),
    Integer(i64),
    /// One that the pattern of a constructor has taken apart.
    Rebuilt(PatternId, Vec<Subject>),
}

#[derive(Clone)]
pub(super) struct Row<'l> {
    pub(super) patterns: Cow<'l, [PatternId]>,
    pub(super) rest: Rest<'l>,
}

type Subjects = SmallVec<[(Subject, Mode); 2]>;
type Rows<'l> = SmallVec<[Row<'l>; 1]>;

/// A parameter that a definition takes before those that are written.
#[derive(Clone)]
pub(super) enum Leading {
    Dictionary(Ty),
    Variable(VariableId),
}

/// The rows of one match, with what they are matched against.
#[derive(Clone)]
pub(super) struct Table<'l> {
    /// Matched before the `subjects`, by a variable in each row.
    leading: Vec<(LocalId, Leading)>,
    pub(super) subjects: Subjects,
    pub(super) rows: Rows<'l>,
    /// Whether a value that no row matches goes on to the next alternative. If not, it ends the run.
    pub(super) is_a_guard: bool,
    pub(super) result: &'l Ty,
    pub(super) at: Span,
}

/// What the core tests of a pattern.
enum Shape<'l> {
    Anything,
    Integer(i64),
    Constructor(&'l Con, &'l [PatternId]),
}

/// A clause of the core, with its patterns written so far.
#[derive(Default)]
struct Flattened {
    heads: SmallVec<[Option<Head>; 4]>,
    locals: SmallVec<[LocalId; 4]>,
    existentials: Vec<Rigid>,
    tests: Vec<Task>,
    /// Whether the value at hand is matched at a multiplicity other than `One`.
    is_in_a_box: bool,
}

/// Where the arms of a match start.
struct Mark {
    locals: usize,
    uses: usize,
}

impl<'l> Emitter<'l, '_> {
    fn unannotated(&self, mut pattern: PatternId) -> PatternId {
        while let Pattern::Annotated(inner, ..) = self.body.patterns[pattern].kind {
            pattern = inner;
        }
        pattern
    }

    fn as_variable(&self, pattern: PatternId) -> Option<VariableId> {
        if let Pattern::Variable(own) = self.body.patterns[self.unannotated(pattern)].kind {
            Some(own)
        } else {
            None
        }
    }

    /// Matching a `newtype` forces nothing, which a recursive parser or the like counts on. Only an unrestricted
    /// match can be lazy in the core, and it is made so only around a function.
    fn is_lazy_newtype(&mut self, pattern: PatternId) -> bool {
        let Pattern::Constructor(con, fields) = &self.body.patterns[self.unannotated(pattern)].kind
        else {
            return false;
        };
        if !con.data.is_newtype {
            return false;
        }
        let is_a_function = matches!(con.variant().fields[0].ty, Ty::Fun(_))
            && self.projected != Some(self.unannotated(pattern));
        let only = fields.first().and_then(|own| self.as_variable(*own)).filter(|_| {
            is_a_function && con.data.con.name.module != self.linker.scope.world.base()
        });
        only.is_some_and(|own| self.resolve_all(&self.facts[own].multiplicity).contains(&Ty::Many))
    }

    fn shape(&mut self, pattern: PatternId) -> Shape<'l> {
        match &self.body.patterns[self.unannotated(pattern)].kind {
            Pattern::Constructor(..) if self.is_lazy_newtype(pattern) => Shape::Anything,
            Pattern::Constructor(con, fields) => Shape::Constructor(con, fields),
            Pattern::View(_, _, Some(value)) => {
                let ty = self.resolve(&self.facts[pattern].ty);
                if ["Int", "Integer"].iter().any(|own| self.linker.scope.is_known(&ty, own)) {
                    Shape::Integer(*value)
                } else {
                    Shape::Anything
                }
            }
            _ => Shape::Anything,
        }
    }

    /// Whether the core matches, with the first, all that it does with the second. `None` is a wildcard.
    fn covers(&mut self, first: PatternId, second: Option<PatternId>) -> bool {
        descend(|| {
            match (self.shape(first), second.map_or(Shape::Anything, |own| self.shape(own))) {
                (Shape::Anything, _) => true,
                (Shape::Integer(a), Shape::Integer(b)) => a == b,
                (Shape::Constructor(a, these), Shape::Constructor(b, those)) => {
                    a.index == b.index
                        && these.iter().zip(those).all(|(a, b)| self.covers(*a, Some(*b)))
                }
                (Shape::Constructor(con, fields), _) => {
                    con.data.variants.len() == 1 && fields.iter().all(|own| self.covers(*own, None))
                }
                _ => false,
            }
        })
    }

    fn overlaps(&mut self, first: PatternId, second: PatternId) -> bool {
        descend(|| match (self.shape(first), self.shape(second)) {
            (Shape::Integer(a), Shape::Integer(b)) => a == b,
            (Shape::Constructor(a, these), Shape::Constructor(b, those)) => {
                a.index == b.index && these.iter().zip(those).all(|(a, b)| self.overlaps(*a, *b))
            }
            _ => true,
        })
    }

    fn flatten(&mut self, pattern: PatternId, clause: &mut Flattened) -> Subject {
        let pattern = self.unannotated(pattern);
        let local = match (self.shape(pattern), &self.body.patterns[pattern].kind) {
            (Shape::Integer(value), _) => {
                clause.heads.push(Some(Head::Constant(Constant::Int(value))));
                return Subject::Integer(value);
            }
            (Shape::Constructor(con, fields), _) => {
                return descend(|| self.flatten_constructor(pattern, con, fields, clause));
            }
            (_, Pattern::Variable(own) | Pattern::As(own, _)) => self.bind(*own),
            _ => {
                let ty = self.resolve(&self.facts[pattern].ty);
                self.linker.local(Name::Hint("value".into()), &ty, &[Ty::Many])
            }
        };
        clause.tests.extend(match self.body.patterns[pattern].kind {
            Pattern::As(_, inner) => Some(Task::Test(local, None, inner)),
            Pattern::View(function, inner, _) => Some(Task::Test(local, Some(function), inner)),
            Pattern::Lazy(inner) => Some(Task::Project(local, inner)),
            Pattern::Constructor(..) => Some(Task::Project(local, pattern)),
            _ => None,
        });
        clause.heads.push(None);
        clause.locals.push(local);
        Subject::Local(local)
    }

    fn flatten_constructor(
        &mut self,
        pattern: PatternId,
        con: &Con,
        fields: &[PatternId],
        clause: &mut Flattened,
    ) -> Subject {
        let (variant, facts) = (con.variant(), &self.facts[pattern]);
        clause.heads.push(Some(self.linker.head(con)));
        for (argument, _) in
            facts.arguments.iter().zip(&variant.sources).filter(|(_, source)| source.is_none())
        {
            let Ty::Rigid(hidden) = argument else {
                unreachable!("an existential variable is rigid")
            };
            let variable = self.introduce(&[*hidden])[0];
            clause.existentials.push(self.linker.bind_in_core(variable));
        }
        let givens = Vec::from_iter(
            variant.context.iter().map(|own| self.resolve(&own.instantiated(&facts.arguments))),
        );
        for (rigid, value) in &facts.refinements {
            if let [Ty::Rigid(own), value] = [self.resolve(&Ty::Rigid(*rigid)), self.resolve(value)]
            {
                self.linker.refinements.extend((value != Ty::Rigid(own)).then_some((own, value)));
            }
        }
        for local in self.linker.give(givens) {
            clause.heads.extend([Some(Head::Boxed), None]);
            clause.locals.push(local);
        }
        let part = |(own, field): (&PatternId, &crate::frontend::haskell::entities::Field)| {
            clause.heads.extend((field.multiplicity != Ty::One).then_some(Some(Head::Boxed)));
            // Granule cannot look into a box that is inside another.
            if field.multiplicity == Ty::Many
                && clause.is_in_a_box
                && !matches!(self.shape(*own), Shape::Anything)
                && !self.body.can_fail(*own)
            {
                let ty = self.resolve(&self.facts[*own].ty);
                let local = self.linker.local(Name::Hint("value".into()), &ty, &[Ty::Many]);
                clause.tests.push(Task::Test(local, None, *own));
                clause.heads.push(None);
                clause.locals.push(local);
                return Subject::Local(local);
            }
            self.flatten(*own, clause)
        };
        Subject::Rebuilt(pattern, fields.iter().zip(&variant.fields).map(part).collect())
    }

    fn term_of(&mut self, subject: &Subject) -> TermId {
        match subject {
            Subject::Local(local) => self.linker.use_of(*local),
            Subject::Term(term) => *term,
            Subject::Integer(value) => self.linker.add(Term::Constant(Constant::Int(*value))),
            Subject::Rebuilt(pattern, fields) => {
                let Pattern::Constructor(con, _) = &self.body.patterns[*pattern].kind else {
                    unreachable!("only a constructor has parts")
                };
                let types = self.resolve_all(&self.facts[*pattern].arguments);
                let fields = fields.iter().map(|own| descend(|| self.term_of(own))).collect();
                self.linker.construct(con, &types, fields)
            }
        }
    }

    fn mark(&mut self) -> Mark {
        let frame = self.linker.frame();
        Mark { locals: frame.core.locals.len(), uses: frame.uses.len() }
    }

    /// The variables from outside that the arms use, and that are not linear. Their own grade bounds each arm's use.
    fn shared(&mut self, mark: Mark) -> Vec<(LocalId, Grade)> {
        let frame = self.linker.frame();
        let mut used = frame.uses.split_off(mark.uses);
        used.retain(|own| position(*own) < mark.locals);
        used.sort_unstable();
        used.dedup();
        frame.uses.extend(&used);
        used.into_iter()
            .filter_map(|own| Some((own, frame.core.locals[own].mode.grade()?.clone())))
            .collect()
    }

    pub(super) fn conditional(
        &mut self,
        condition: TermId,
        then: impl FnOnce(&mut Self) -> TermId,
        otherwise: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        let mark = self.mark();
        let clause = |value: bool, body: TermId| {
            Clause::new(
                [Some(Head::Data(Constructor::of_bool(value)))].into(),
                Default::default(),
                body,
            )
        };
        let clauses =
            [clause(true, then(self)), clause(false, otherwise(self))].into_iter().collect();
        let case = Case {
            form: Form::If,
            scrutinees: [(condition, Mode::Linear)].into(),
            clauses,
            shared: self.shared(mark),
            result: None,
        };
        self.linker.add(Term::Case(case.into()))
    }

    /// What follows the patterns of a row, which have given `subjects` their parts.
    fn after_patterns(
        &mut self,
        table: &Table<'l>,
        place: usize,
        subjects: SmallVec<[Subject; 2]>,
        rest: &Rest<'l>,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        if !self.can_fail(rest) {
            return self.rest(rest, table.result, None);
        }
        let first = &table.rows[place].patterns;
        let rows = Rows::from_iter(
            table.rows[place + 1..]
                .iter()
                .filter(|own| first.iter().zip(&*own.patterns).all(|(a, b)| self.overlaps(*a, *b)))
                .cloned(),
        );
        if rows.is_empty() {
            return self.rest(rest, table.result, otherwise);
        }
        let subjects = subjects
            .into_iter()
            .zip(&table.subjects)
            .map(|(own, (_, mode))| (own, mode.clone()))
            .collect();
        let later =
            Otherwise::Table(&Table { leading: Vec::new(), subjects, rows, ..*table }, otherwise);
        self.rest_sharing(rest, table.result, &later)
    }

    /// If the first row only names variables that are there already, it needs no match.
    fn aliased(&mut self, table: &Table<'l>) -> Option<SmallVec<[(VariableId, LocalId); 4]>> {
        let alias = |(pattern, (subject, mode)): (&PatternId, &(Subject, Mode))| match subject {
            Subject::Local(local) if self.linker.mode_of(*local) == *mode => {
                Some((self.as_variable(*pattern)?, *local))
            }
            _ => None,
        };
        table.rows.first()?.patterns.iter().zip(&table.subjects).map(alias).collect()
    }

    pub(super) fn table(
        &mut self,
        table: &Table<'l>,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        if let Some(aliases) = self.aliased(table) {
            aliases
                .iter()
                .for_each(|(variable, local)| self.locals[position(*variable)] = Some(*local));
            return self.after_patterns(
                table,
                0,
                aliases.iter().map(|(_, own)| Subject::Local(*own)).collect(),
                &table.rows[0].rest,
                otherwise,
            );
        }
        let leading = Vec::from_iter(
            table.leading.iter().map(|(own, _)| (Subject::Local(*own), self.linker.mode_of(*own))),
        );
        let scrutinees = leading
            .iter()
            .chain(&table.subjects)
            .map(|(own, mode)| (self.term_of(own), mode.clone()))
            .collect();
        let (mark, mut clauses, mut fallible, mut is_exhausted) =
            (self.mark(), Clauses::new(), Vec::<&Row<'l>>::new(), false);
        for (place, row) in table.rows.iter().enumerate() {
            // An earlier row that can fail has this one after its guards.
            if is_exhausted
                || fallible.iter().any(|own| {
                    own.patterns.iter().zip(&*row.patterns).all(|(a, b)| self.covers(*a, Some(*b)))
                })
            {
                continue;
            }
            let (mut own, givens, refinements) = (
                Flattened::default(),
                self.linker.frame().givens.len(),
                self.linker.refinements.len(),
            );
            own.locals.extend(table.leading.iter().map(|(_, own)| self.bind_leading(own)));
            own.heads.resize(own.locals.len(), None);
            let column = |(pattern, (_, mode)): (&PatternId, &(Subject, Mode))| {
                own.is_in_a_box = *mode != Mode::Graded(Grade::ONE);
                self.flatten(*pattern, &mut own)
            };
            let subjects = row.patterns.iter().zip(&table.subjects).map(column).collect();
            let rest = row.rest.after(own.tests);
            fallible.extend(self.can_fail(&rest).then_some(row));
            let body = self.after_patterns(table, place, subjects, &rest, otherwise);
            self.linker.frame().givens.truncate(givens);
            self.linker.refinements.truncate(refinements);
            is_exhausted = row.patterns.iter().all(|own| self.covers(*own, None));
            clauses.push(Clause {
                patterns: own.heads.drain(..).collect(),
                locals: own.locals,
                existentials: own.existentials.into(),
                body,
            });
        }
        if let Some(otherwise) = otherwise.filter(|_| table.is_a_guard && !is_exhausted) {
            let ty = self.resolve(&self.facts[table.rows[0].patterns[0]].ty);
            let ignored = self.linker.local(Name::Written("_".into()), &ty, &[Ty::Many]);
            clauses.push(Clause::new(
                [None].into(),
                [ignored][..].into(),
                self.otherwise(otherwise, table.result),
            ));
        }
        let opens_a_scope =
            clauses.iter().flat_map(|own| own.patterns.iter().flatten()).any(Head::opens_a_scope);
        let shared =
            if clauses.len() > 1 || opens_a_scope { self.shared(mark) } else { Vec::new() };
        let (form, result) = (
            Form::Clauses(Some(self.linker.failure_point(self.span(table.at)).into())),
            opens_a_scope.then(|| self.core_type(table.result)),
        );
        self.linker.add(Term::Case(Case { form, scrutinees, clauses, shared, result }.into()))
    }

    fn clauses(
        &mut self,
        expr: ExprId,
        leading: Vec<(LocalId, Leading)>,
        subjects: Subjects,
        clauses: &'l [body::Clause],
        result: &'l Ty,
    ) -> TermId {
        let rows = clauses
            .iter()
            .map(|own| Row { patterns: own.patterns[..].into(), rest: Rest::of(&own.right) })
            .collect();
        self.table(
            &Table {
                leading,
                subjects,
                rows,
                is_a_guard: false,
                result,
                at: self.body.exprs[expr].span,
            },
            None,
        )
    }

    fn bind_leading(&mut self, leading: &Leading) -> LocalId {
        match leading {
            Leading::Dictionary(constraint) => self.linker.give([constraint.clone()])[0],
            Leading::Variable(variable) => self.bind(*variable),
        }
    }

    /// A definition's term. If it has equations, the `leading` parameters join their patterns.
    pub(super) fn with_leading(&mut self, leading: &[Leading], expr: ExprId) -> TermId {
        if let Expr::Function(arity, clauses) = &self.body.exprs[expr].kind
            && clauses[0].patterns.iter().any(|own| self.as_variable(*own).is_none())
        {
            return self.function(expr, *arity, clauses, leading);
        }
        let locals = Vec::from_iter(leading.iter().map(|own| self.bind_leading(own)));
        let body = self.inside_abstraction(expr);
        self.linker.lambdas(&locals, body)
    }

    pub(super) fn function(
        &mut self,
        expr: ExprId,
        arity: usize,
        clauses: &'l [body::Clause],
        leading: &[Leading],
    ) -> TermId {
        let parameter = |own: &Leading| {
            let (ty, factors) = match own {
                Leading::Dictionary(constraint) => (constraint.clone(), smallvec![Ty::Many]),
                Leading::Variable(own) => (
                    self.resolve(&self.facts[*own].ty),
                    self.resolve_all(&self.facts[*own].multiplicity),
                ),
            };
            (self.linker.local(Name::Parameter, &ty, &factors), own.clone())
        };
        let leading = Vec::from_iter(leading.iter().map(parameter));
        let names: Option<SmallVec<[VariableId; 4]>> =
            clauses[0].patterns.iter().map(|own| self.as_variable(*own)).collect();
        let (facts, mut locals) = (self.facts, SmallVec::<[LocalId; 4]>::new());
        let mut ty = &facts[expr].ty;
        while let (Ty::Fun(parts), true) = (facts.head(ty), locals.len() < arity) {
            // A name that a later row uses must not be `_`.
            let named = names
                .as_ref()
                .map(|own| own[locals.len()])
                .map(|own| &self.body.variables[own].kind);
            let name = named.map_or(Name::Parameter, |own| {
                if own == "_" && clauses.len() > 1 {
                    Name::Hint("value".into())
                } else {
                    Name::Written(self.linker.names.of_variable(own))
                }
            });
            let [multiplicity, from] = [0, 1].map(|own| self.resolve(&parts[own]));
            locals.push(self.linker.local(name, &from, &[multiplicity]));
            ty = &parts[2];
        }
        let subjects =
            locals.iter().map(|own| (Subject::Local(*own), self.linker.mode_of(*own))).collect();
        locals.insert_many(0, leading.iter().map(|(own, _)| *own));
        let body = self.clauses(expr, leading, subjects, clauses, ty);
        self.linker.lambdas(&locals, body)
    }

    pub(super) fn case(
        &mut self,
        expr: ExprId,
        scrutinee: ExprId,
        clauses: &'l [body::Clause],
    ) -> TermId {
        let (scrutinee, multiplicity) =
            (self.expr(scrutinee), self.resolve(&self.facts[expr].multiplicity));
        let mode = self.linker.mode(&multiplicity);
        if !clauses.is_empty() {
            return self.clauses(
                expr,
                Vec::new(),
                smallvec![(Subject::Term(scrutinee), mode)],
                clauses,
                &self.facts[expr].ty,
            );
        }
        self.dead_end(expr, |this, ty| {
            let form = Form::Clauses(Some(
                this.linker.failure_point(this.span(this.body.exprs[expr].span)).into(),
            ));
            let case = Case {
                form,
                scrutinees: [(scrutinee, mode)].into(),
                clauses: Default::default(),
                shared: Vec::new(),
                result: Some(ty),
            };
            this.linker.add(Term::Case(case.into()))
        })
    }

    /// Matches one pattern, and goes on with `rest`.
    pub(super) fn single(
        &mut self,
        subject: (Subject, Mode),
        pattern: PatternId,
        is_a_guard: bool,
        rest: Rest<'l>,
        result: &'l Ty,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        let (rows, at) = (
            smallvec![Row { patterns: vec![pattern].into(), rest }],
            self.body.patterns[pattern].span,
        );
        descend(|| {
            self.table(
                &Table {
                    leading: Vec::new(),
                    subjects: smallvec![subject],
                    rows,
                    is_a_guard,
                    result,
                    at,
                },
                otherwise,
            )
        })
    }

    /// For a lazy pattern, a term for one of its variables that matches only when it is needed.
    pub(super) fn projection(
        &mut self,
        whole: LocalId,
        pattern: PatternId,
        variable: VariableId,
    ) -> TermId {
        let rest = Rest::only(Finish::Variable(variable));
        self.projected = Some(self.unannotated(pattern));
        self.single(
            (Subject::Local(whole), Mode::Graded(builtin::many())),
            pattern,
            false,
            rest,
            &self.facts[variable].ty,
            None,
        )
    }
}
