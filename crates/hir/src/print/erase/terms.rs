//! Writes terms, with as many annotations as are asked for.

use crate::core::Derivation;
use crate::types::derived::{Subject, Verb};
use graded_grades::Grade;
use graded_syntax::ast::{self, GradeId, Node, Nodes, Pattern, PatternId, Stored, TypeId, WordId};
use graded_syntax::descend;
use la_arena::{ArenaMap, Idx};
use smol_str::SmolStr;

use super::{TypeWriter, names, patterns};
use crate::core::{Case, Clause, Core, LocalId, Term, TermId, TermTypes, position, term_types};
use crate::types::data::Head;
use crate::types::primitive::Primitive;
use crate::{Family, Features, Instances, Rigid, Signature, Sort, Space, Spelling, Type};

/// Which annotations are written. Each level has those of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Bare,
    /// Polymorphic types that the signature does not give.
    Quantifiers,
    /// Grades that the signature does not give.
    Grades,
    Everything,
}

/// Whether the checker knows a term's type before it looks at the term.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Known,
    Unknown,
}

pub(super) struct TermWriter<'a> {
    pub(super) core: &'a Core,
    /// Empty at [`Detail::Bare`], which writes no type annotations.
    term_types: TermTypes,
    detail: Detail,
    names: Vec<SmolStr>,
    pub(super) types: TypeWriter<'a>,
    /// The core term that each syntax node came from.
    pub(super) origins: ArenaMap<ast::TermId, TermId>,
}

fn is_writable(ty: &Type) -> bool {
    ty.kind().grade().is_none_or(Grade::is_writable)
        && ty.kind().children().all(|child| descend(|| is_writable(child)))
}

fn is_polymorphic(ty: &Type) -> bool {
    ty.features().contains(Features::FORALL)
}

impl<'a> TermWriter<'a> {
    pub(super) fn new(core: &'a Core, detail: Detail, spelling: Spelling<'a>) -> Self {
        let term_types =
            if detail == Detail::Bare { TermTypes::default() } else { term_types(core) };
        let (names, mut types) =
            (names::choose(core, spelling), TypeWriter::for_core(core).spelled(spelling));
        // A term takes about two tokens.
        types.nodes = Nodes::for_body(2 * core.terms.len());
        let origins = ArenaMap::with_capacity(core.terms.len());
        TermWriter { core, term_types, detail, names, types, origins }
    }

    pub(super) fn into_types(self) -> TypeWriter<'a> {
        self.types
    }

    /// A subterm on one line.
    pub(super) fn show(&mut self, term: TermId, as_atom: bool) -> String {
        let term = self.root(term);
        graded_syntax::print::term(&std::mem::take(&mut self.types.nodes), term, as_atom)
    }

    pub(super) fn root(&mut self, root: TermId) -> ast::TermId {
        self.term(root, Position::Known)
    }

    /// The body of a definition, as several equations if it has them.
    pub(super) fn definition(&mut self) -> ast::TermId {
        let Some(case) =
            self.core.as_function(self.core.root).filter(|case| case.clauses.len() > 1)
        else {
            return self.root(self.core.root);
        };
        let equation = |clause: &Clause| {
            let (parameters, body) = self.clause(clause, Position::Known);
            ast::Equation {
                name: self.types.global(Space::Value, &self.core.signature.name),
                parameters,
                body,
            }
        };
        let equations = ast::Term::Equations(case.clauses.iter().map(equation).collect());
        self.types.nodes.add(equations)
    }

    pub(super) fn assumption(&mut self, local: LocalId) -> ast::Assumption {
        let assumed = &self.core.signature.context[position(local)];
        let ty = self.types.ty(&assumed.ty);
        let grade = assumed.mode.grade().map(|grade| self.types.grade(grade));
        ast::Assumption { name: self.name(local), annotation: ast::Annotation { ty, grade } }
    }

    fn name(&mut self, local: LocalId) -> WordId {
        self.types.word(&self.names[position(local)])
    }

    /// Whether to write an annotation that belongs to `level`. Below [`Detail::Everything`], it is
    /// left out where the checker already knows the type.
    fn wants(&self, level: Detail, position: Position) -> bool {
        self.detail == Detail::Everything || (self.detail >= level && position == Position::Unknown)
    }

    fn grade_if(&mut self, wanted: bool, grade: Option<&Grade>) -> Option<GradeId> {
        grade.filter(|grade| wanted && grade.is_writable()).map(|grade| self.types.grade(grade))
    }

    fn type_if(&mut self, wanted: bool, ty: &Type) -> Option<TypeId> {
        (wanted && is_writable(ty)).then(|| self.types.ty(ty))
    }

    pub(super) fn term(&mut self, id: TermId, position: Position) -> ast::TermId {
        let is_annotated = position == Position::Unknown
            && match self.core.terms[id] {
                Term::TypeLambda(..) => self.detail >= Detail::Quantifiers,
                Term::Case(ref case) if case.result.is_some() => self.detail >= Detail::Quantifiers,
                Term::Inject(..) | Term::Construct(_) => self.detail >= Detail::Everything,
                _ => false,
            };
        let annotation = self.term_types.get(id).filter(|_| is_annotated).cloned();
        let annotation = annotation.and_then(|ty| self.type_if(true, &ty));
        let position = if annotation.is_some() { Position::Known } else { position };
        let node = descend(|| self.node(id, position));
        let term = self.types.nodes.add(node);
        self.origins.insert(term, id);
        annotation.map_or(term, |ty| self.types.nodes.add(ast::Term::Annotated(term, ty)))
    }

    pub(super) fn node(&mut self, id: TermId, position: Position) -> ast::Term {
        match &self.core.terms[id] {
            Term::Local(local) => ast::Term::Name(self.name(*local)),
            Term::Global(signature, instances) => {
                let name = self.types.value(signature);
                match instances.as_ref().and_then(|given| self.instances(signature, given)) {
                    Some(instances) => ast::Term::Instantiate(name, instances),
                    None => ast::Term::Name(name),
                }
            }
            Term::Lambda(..)
                if !self.wants(Detail::Grades, position)
                    && let Some(case) = self.core.as_function(id)
                    && let ([clause], [_]) = (&case.clauses[..], &case.scrutinees[..]) =>
            {
                let (parameters, body) = self.clause(clause, position);
                ast::Term::Lambda(parameters[0], body)
            }
            Term::Lambda(..)
                if !self.wants(Detail::Grades, position)
                    && let Some((content, body)) = self.core.as_unboxing_function(id) =>
            {
                let pattern = Pattern::Boxed(self.variable(content));
                ast::Term::Lambda(self.types.nodes.add(pattern), self.term(body, position))
            }
            Term::Lambda(local, body) => {
                let bound = &self.core.locals[*local];
                let level =
                    if is_polymorphic(&bound.ty) { Detail::Quantifiers } else { Detail::Grades };
                let annotation = self.type_if(self.wants(level, position), &bound.ty).map(|ty| {
                    ast::Annotation { ty, grade: self.grade_if(true, bound.mode.grade()) }
                });
                let variable = self.variable(*local);
                let parameter = annotation.map_or(variable, |own| {
                    self.types.nodes.add(Pattern::Annotated(variable, own))
                });
                ast::Term::Lambda(parameter, self.term(*body, position))
            }
            Term::Constant(constant) => {
                ast::Term::Literal(patterns::literal(&mut self.types.nodes, constant))
            }
            Term::Construct(construction) => {
                let head =
                    ast::Term::Constructor(self.types.constructor(&construction.constructor));
                self.applied(head, &construction.fields, position)
            }
            Term::Operate(operation) => match (operation.primitive, &*operation.operands) {
                (Primitive::Infix(operator), [left, right]) => ast::Term::Binary(
                    operator,
                    self.term(*left, Position::Known),
                    self.term(*right, Position::Known),
                ),
                (Primitive::Negate, [only]) => ast::Term::Negate(self.term(*only, Position::Known)),
                (function, operands) => {
                    let head = ast::Term::Name(self.types.word(&function.name().into()));
                    self.applied(head, operands, Position::Known)
                }
            },
            Term::Derive(own) if let Verb::Built(operation) = own.derived.verb => {
                // Reading it back needs the types that it counts with in scope.
                if let Subject::Counted(both) = &own.derived.subject {
                    both.iter()
                        .for_each(|data| _ = self.types.named_type(&data.name, &data.kind()));
                }
                self.operation(id, operation, &own.operands, position)
            }
            Term::Derive(own) => self.derivation(own),
            Term::Case(case) => self.case(case, position),
            Term::Apply(function, _, argument) => ast::Term::Apply(
                self.term(*function, Position::Unknown),
                self.term(*argument, Position::Known),
            ),
            Term::TypeLambda(variable, body) => {
                self.types.enter(*variable);
                let (body, parameter) = (self.term(*body, position), self.types.leave(*variable));
                ast::Term::TypeLambda(self.types.parameter(&parameter), body)
            }
            Term::Pack(inner, types) => ast::Term::Pack(
                self.types.ty(&types[0]),
                self.term(*inner, Position::Known),
                self.types.ty(&types[1]),
            ),
            Term::TypeApply(function, argument) => ast::Term::TypeApply(
                self.term(*function, Position::Unknown),
                self.types.ty(argument),
            ),
            Term::Promote(inner, grade) => {
                let grade = self.grade_if(self.wants(Detail::Grades, position), Some(grade));
                ast::Term::Promote(self.term(*inner, position), grade)
            }

            Term::Unit => ast::Term::Unit,
            Term::Pair(left, right) => {
                ast::Term::Pair(self.term(*left, position), self.term(*right, position))
            }
            Term::Inject(side, inner, _) => ast::Term::Inject(*side, self.term(*inner, position)),
            Term::Push(shape, inner) => {
                ast::Term::Push(*shape, self.term(*inner, Position::Unknown))
            }
        }
    }

    fn instances(
        &mut self,
        signature: &Signature,
        given: &Instances,
    ) -> Option<Box<[ast::Instance]>> {
        let level = match given.types.iter().any(is_polymorphic) {
            true => Detail::Quantifiers,
            false if given.grades.is_empty() => Detail::Everything,
            false => Detail::Grades,
        };
        let wanted = self.wants(level, Position::Unknown);
        if signature.scheme.is_monomorphic() || given.ring.is_some() && signature.ring().has_any() {
            return None;
        }
        let instance = |(sort, index): (Sort, usize)| match sort {
            Sort::Type => self.type_if(wanted, &given.types[index]).map(ast::Instance::Type),
            Sort::Grade => self.grade_if(wanted, given.grades.get(index)).map(ast::Instance::Grade),
        };
        signature.scheme.binders().map(instance).collect()
    }

    fn derivation(
        &mut self,
        Derivation { derived, instances, operands, .. }: &Derivation,
    ) -> ast::Term {
        let name = ast::Term::Name(self.types.word(&derived.verb.name().into()));
        if derived.verb == Verb::Use {
            return self.applied(name, operands, Position::Unknown);
        }
        let name = self.types.nodes.add(name);
        let subject = match &derived.subject {
            Subject::Any => self.types.ty(&instances.types[0]),
            Subject::Data(data) => {
                self.types.mentioned.data_types.push(data.clone());
                self.types.ty(&crate::TypeKind::Base(data.name.clone(), data.kind()).into())
            }
            Subject::Factor(factor) => {
                let literal = ast::Term::Literal(patterns::literal(&mut self.types.nodes, factor));
                let head = ast::Term::Apply(name, self.types.nodes.add(literal));
                return self.applied(head, operands, Position::Known);
            }
            other => {
                let former = ast::Type::Named(self.types.word(&other.symbol().into()));
                self.types.nodes.add(former)
            }
        };
        self.applied(ast::Term::TypeApply(name, subject), operands, Position::Unknown)
    }

    fn variable(&mut self, local: LocalId) -> PatternId {
        let name = self.name(local);
        self.types.nodes.add(Pattern::Variable(name))
    }

    pub(super) fn applied(
        &mut self,
        head: ast::Term,
        arguments: &[TermId],
        position: Position,
    ) -> ast::Term {
        arguments.iter().fold(head, |head, argument| {
            ast::Term::Apply(self.types.nodes.add(head), self.term(*argument, position))
        })
    }

    pub(super) fn clause(
        &mut self,
        clause: &Clause,
        position: Position,
    ) -> (Vec<PatternId>, ast::TermId) {
        let names = clause.locals.iter().map(|local| self.name(*local)).collect();
        clause.existentials.iter().for_each(|own| self.types.enter(*own));
        let (earlier, body) = (self.types.written.len(), self.term(clause.body, position));
        let is_unpacking = clause.patterns.contains(&Some(Head::Packed));
        let existential = |own: &Rigid| {
            let name = self.types.leave(*own).name;
            (is_unpacking || self.types.written[earlier..].contains(own))
                .then(|| self.types.word(&name))
        };
        let existentials = clause.existentials.iter().map(existential).collect();
        (patterns::trees(&mut self.types, &clause.patterns, names, existentials), body)
    }

    fn case(&mut self, case: &Case, position: Position) -> ast::Term {
        let scrutinees: Vec<ast::TermId> =
            case.scrutinees.iter().map(|(own, _)| self.term(*own, Position::Unknown)).collect();
        if let ([condition], [yes, no], true) = (&scrutinees[..], &case.clauses[..], case.is_if()) {
            return ast::Term::If([
                *condition,
                self.term(yes.body, position),
                self.term(no.body, position),
            ]);
        }
        let clauses: Vec<_> =
            case.clauses.iter().map(|clause| self.clause(clause, position)).collect();
        let language = self.core.language;
        // With `GeneralUnbox`, a `let [x]` with no grade is read back with an unknown one. So the
        // plain rule is written as grade 1.
        let states_one = case.is_eliminator()
            && language.has(Features::GENERAL_UNBOX)
            && language.family() == Family::Graded;
        let grade = case.scrutinees[0].1.grade().or(states_one.then_some(&Grade::ONE));
        let grade = self.grade_if(self.detail >= Detail::Grades && scrutinees.len() == 1, grade);
        // One clause is written as a `let`. But a `let` with a grade would be read back as an
        // eliminator, so any other match with a grade is written as a `case`.
        if let (&[scrutinee], [(patterns, body)]) = (&scrutinees[..], &clauses[..])
            && (grade.is_none() || case.is_eliminator())
        {
            return ast::Term::Let { grade, pattern: patterns[0], scrutinee, body: *body };
        }
        let nodes = &mut self.types.nodes;
        let scrutinee = tuple(nodes, scrutinees, ast::Term::Pair);
        let arms = clauses.into_iter().map(|(patterns, body)| ast::Arm {
            pattern: tuple(nodes, patterns, Pattern::Pair),
            body,
        });
        ast::Term::Case { grade, scrutinee, arms: arms.collect() }
    }
}

fn tuple<T: Stored>(
    nodes: &mut Nodes,
    parts: Vec<Idx<Node<T>>>,
    pair: fn(Idx<Node<T>>, Idx<Node<T>>) -> T,
) -> Idx<Node<T>> {
    parts
        .into_iter()
        .rev()
        .reduce(|rest, part| nodes.add(pair(part, rest)))
        .expect("a match has a scrutinee")
}
