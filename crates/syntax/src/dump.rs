//! The tree of an item, a node a line, for `--emit ast`.

use std::fmt::Write;

use crate::ast::{
    Annotation, Arrow, Declaration, GradeId, Instance, Item, Nodes, Ring, RingId, Term, TermId,
    Tree, Type, TypeId, Variant,
};
use crate::{descend, print};

/// Deeper lines are not indented further, or a deep tree's dump would be quadratic.
const MAX_INDENT: usize = 100;

pub fn dump(tree: &Tree) -> String {
    let mut dump = Dump { nodes: &tree.nodes, text: String::new(), depth: 0 };
    dump.item(&tree.item);
    dump.text
}

struct Dump<'a> {
    nodes: &'a Nodes,
    text: String,
    depth: usize,
}

impl Dump<'_> {
    fn leaf(&mut self, title: &str) {
        let indent = 2 * self.depth.min(MAX_INDENT);
        _ = writeln!(self.text, "{:indent$}{title}", "");
    }

    fn branch(&mut self, title: &str, children: impl FnOnce(&mut Self)) {
        self.leaf(title);
        self.depth += 1;
        descend(|| children(self));
        self.depth -= 1;
    }

    fn graded(&self, title: &str, grade: Option<GradeId>) -> String {
        match grade {
            Some(grade) => format!("{title} {}", print::marked_grade(self.nodes, grade)),
            None => title.to_owned(),
        }
    }

    fn item(&mut self, item: &Item) {
        let nodes = self.nodes;
        match item {
            Item::Calculus(name) => self.leaf(&format!("Calculus {}", nodes[*name])),
            Item::Extension(name) => self.leaf(&format!("Extension {}", nodes[*name])),
            Item::Semiring(ring) => self.branch("Semiring", |dump| dump.ring(*ring)),
            Item::NewSemiring(name, _) => self.leaf(&format!("NewSemiring {}", nodes[*name])),
            Item::Import(import) => self.leaf(&format!(
                "Import {}",
                import.path.iter().map(|part| &*nodes[*part]).collect::<Vec<_>>().join(".")
            )),
            Item::Data(data) => {
                let names: Vec<&str> = [data.name]
                    .into_iter()
                    .chain(data.parameters.iter().map(|own| own.name))
                    .map(|name| &*nodes[name])
                    .collect();
                self.branch(&format!("Data {}", names.join(" ")), |dump| {
                    data.constructors.iter().for_each(|variant| match variant {
                        Variant::Listed(name, fields) => {
                            dump.types(&format!("Constructor {}", nodes[*name]), fields)
                        }
                        Variant::Record(name, fields) => dump.types(
                            &format!("Record {}", nodes[*name]),
                            &Vec::from_iter(fields.iter().map(|(_, own)| *own)),
                        ),
                        Variant::Signed(signature) => {
                            dump.declaration("Constructor", signature, |_| {})
                        }
                    });
                });
            }
            Item::Fixity(own, _) => {
                self.leaf(&format!("Fixity {:?} {}", own.associativity, own.precedence))
            }
            Item::Module { .. } => self.leaf("Module"),
            Item::Type(name) => self.leaf(&format!("Type {}", nodes[*name])),
            Item::Synonym(name, _, ty) => self.types(&format!("Synonym {}", nodes[*name]), &[*ty]),
            Item::Assume(declaration) => self.declaration("Assume", declaration, |_| {}),
            Item::Signature(declaration) => self.declaration("Signature", declaration, |_| {}),
            Item::Body { name, term } => self.terms(&format!("Body {}", nodes[*name]), &[*term]),
            Item::Judgement { declaration, context, term, equals } => {
                let role = if equals.is_some() { "Equation" } else { "Judgement" };
                self.declaration(role, declaration, |dump| {
                    for assumption in context {
                        let title = format!("Assumption {}", nodes[assumption.name]);
                        dump.annotation(&title, assumption.annotation);
                    }
                    [*term].into_iter().chain(*equals).for_each(|side| dump.term(side));
                });
            }
        }
    }

    fn declaration(&mut self, role: &str, declared: &Declaration, rest: impl FnOnce(&mut Self)) {
        let nodes = self.nodes;
        self.branch(&format!("{role} {}", nodes[declared.name]), |dump| {
            if let Some(scheme) = &declared.scheme {
                for binders in &scheme.binders {
                    let names: Vec<&str> = binders.names.iter().map(|id| &*nodes[*id]).collect();
                    let title = format!("Binders {}", names.join(" "));
                    dump.branch(&title, |dump| dump.ring(binders.sort));
                }
                for own in &scheme.predicates {
                    dump.leaf(&format!("Hypothesis {}", print::predicate(nodes, *own)));
                }
            }
            rest(dump);
            dump.ty(declared.ty);
        });
    }

    fn annotation(&mut self, title: &str, annotation: Annotation) {
        self.types(&self.graded(title, annotation.grade), &[annotation.ty]);
    }

    fn ring(&mut self, ring: RingId) {
        match self.nodes[ring] {
            Ring::Named(_)
            | Ring::Applied(..)
            | Ring::Sets(..)
            | Ring::Given(..)
            | Ring::Arrow(..) => self.leaf(&print::ring(self.nodes, ring)),
            Ring::Product(left, right) => {
                self.branch("Product", |dump| [left, right].into_iter().for_each(|r| dump.ring(r)));
            }
        }
    }

    fn types(&mut self, title: &str, children: &[TypeId]) {
        self.branch(title, |dump| children.iter().for_each(|child| dump.ty(*child)));
    }

    fn ty(&mut self, ty: TypeId) {
        match self.nodes[ty] {
            Type::Named(name) | Type::Variable(name) => self.leaf(&self.nodes[name]),
            Type::Unit => self.leaf("()"),
            Type::Function { from, arrow, to } => {
                let title = match arrow {
                    Arrow::Linear => "Function -o".to_owned(),
                    Arrow::Graded(grade) => self.graded("Function", Some(grade)),
                    Arrow::Bare => "Function ->".to_owned(),
                };
                self.types(&title, &[from, to]);
            }
            Type::Applied(head, argument) => self.types("Applied", &[head, argument]),
            Type::Boxed(inner, grade) => self.types(&self.graded("Box", Some(grade)), &[inner]),
            Type::Action(result, effect) => {
                self.types("Action", &Vec::from_iter([result].into_iter().chain(effect)))
            }
            Type::Borrowed(permission, inner) => {
                self.types(&self.graded("Borrowed", permission), &[inner])
            }
            Type::Product(left, right) => self.types("Product", &[left, right]),
            Type::Sum(left, right) => self.types("Sum", &[left, right]),
            Type::Quantified(quantifier, own, body) => {
                self.types(&format!("{quantifier:?} {}", self.nodes[own.name]), &[body])
            }
            Type::Index(grade) => self.leaf(&self.graded("Index", Some(grade))),
            Type::Operation(operator, left, right) => {
                self.types(&format!("Operator {}", operator.symbol()), &[left, right])
            }
            Type::Labelled(name, inner) => {
                self.types(&format!("Labelled {}", self.nodes[name]), &[inner])
            }
            Type::Case { subject, .. } => self.types(
                "Case",
                &Vec::from_iter([subject].into_iter().chain(self.nodes.type_arms(ty).flatten())),
            ),
        }
    }

    fn terms(&mut self, title: &str, children: &[TermId]) {
        self.branch(title, |dump| children.iter().for_each(|child| dump.term(*child)));
    }

    fn typed_term(&mut self, title: &str, term: TermId, ty: TypeId) {
        self.branch(title, |dump| {
            dump.term(term);
            dump.ty(ty);
        });
    }

    fn term(&mut self, term: TermId) {
        let nodes = self.nodes;
        match nodes[term] {
            Term::Name(name) | Term::Hole(name) => self.leaf(&nodes[name]),
            Term::Instantiate(name, ref instances) => {
                self.branch(&format!("Instantiate {}", nodes[name]), |dump| {
                    for instance in instances {
                        match *instance {
                            Instance::Type(ty) => dump.ty(ty),
                            Instance::Grade(grade) => dump.leaf(&print::marked_grade(nodes, grade)),
                        }
                    }
                });
            }
            Term::Literal(_) | Term::Constructor(_) => self.leaf(&print::term(nodes, term, false)),
            Term::Binary(operator, left, right) => {
                self.terms(&format!("Operator {}", operator.symbol()), &[left, right])
            }
            Term::Operations(first, ref rest) | Term::Record(first, ref rest) => {
                let title = if let Term::Record(..) = nodes[term] { "Record" } else { "Operators" };
                let names = String::from_iter(rest.iter().flat_map(|(own, _)| [" ", &nodes[*own]]));
                self.terms(
                    &format!("{title}{names}"),
                    &Vec::from_iter([first].into_iter().chain(rest.iter().map(|(_, own)| *own))),
                )
            }
            Term::Recursive(ref locals, body) => self.terms(
                "Recursive",
                &Vec::from_iter(locals.iter().map(|own| own.value).chain([body])),
            ),
            Term::Refused(why) => self.leaf(&format!("Refused {why:?}")),
            Term::Negate(inner) => self.terms("Negate", &[inner]),
            Term::If(parts) => self.terms("If", &parts),
            Term::Lambda(parameter, body) => {
                self.terms(&format!("Lambda {}", print::pattern(nodes, parameter, true)), &[body])
            }
            Term::Equations(ref equations) => {
                for equation in equations {
                    let parameters: Vec<String> = equation
                        .parameters
                        .iter()
                        .map(|own| print::pattern(nodes, *own, true))
                        .collect();
                    self.terms(&format!("Clause {}", parameters.join(" ")), &[equation.body]);
                }
            }
            Term::Apply(function, argument) => self.terms("Apply", &[function, argument]),
            Term::TypeLambda(own, body) => {
                self.terms(&format!("TypeLambda {}", nodes[own.name]), &[body])
            }
            Term::List(ref elements) => self.terms("List", elements),
            Term::Pack(witness, inner, ty) => self.branch("Pack", |dump| {
                dump.ty(witness);
                dump.term(inner);
                dump.ty(ty);
            }),
            Term::TypeApply(function, ty) => self.typed_term("TypeApply", function, ty),
            Term::Promote(inner, grade) => self.terms(&self.graded("Promote", grade), &[inner]),
            Term::Let { grade, pattern, scrutinee, body } => {
                let pattern = print::pattern(nodes, pattern, false);
                self.terms(&format!("{} {pattern}", self.graded("Let", grade)), &[scrutinee, body]);
            }
            Term::Bind { pattern, action, body } => {
                self.terms(
                    &format!("Bind {}", print::pattern(nodes, pattern, false)),
                    &[action, body],
                );
            }
            Term::Try { action, pattern, body, handler } => {
                self.terms(
                    &format!("Try {}", print::pattern(nodes, pattern, false)),
                    &[action, body, handler],
                );
            }
            Term::Case { grade, scrutinee, ref arms } => {
                self.branch(&self.graded("Case", grade), |dump| {
                    dump.term(scrutinee);
                    for arm in arms {
                        dump.terms(
                            &format!("Arm {}", print::pattern(nodes, arm.pattern, false)),
                            &[arm.body],
                        );
                    }
                });
            }
            Term::Unit => self.leaf("()"),
            Term::Pair(left, right) => self.terms("Pair", &[left, right]),
            Term::Inject(side, inner) => self.terms(side.pick("Inj1", "Inj2"), &[inner]),
            Term::Push(shape, inner) => self.terms(&format!("Push{shape:?}"), &[inner]),
            Term::Annotated(inner, ty) => self.typed_term("Annotated", inner, ty),
        }
    }
}
