//! The parts of Granule that have no native form: schemes with kinds left out, constructors given
//! by their signatures, and built-in functions.

use graded_grades::{Ring, builtin};
use graded_syntax::ast::{self, Arrow, Declaration, Operator, Scheme, TermId, TypeId, WordId};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Span};

use super::scheme::Binders;
use super::shadowing::Shadowing;
use super::terms::{Applications, Lowering};
use super::{Context, Resolution};
use crate::body::{Expr, ExprId};
use crate::granule::builtins::{self, Builtin};
use crate::granule::kinds::{Kind, Kinds, sort_in};
use crate::primitive::Primitive;
use crate::{Anchor, Type, TypeVariable};

impl<'a> Context<'a> {
    pub(super) fn unsupported<T>(
        &mut self,
        feature: Feature,
        span: Span,
        label: &str,
    ) -> Option<T> {
        self.fail(feature.report(Anchor::Text(self.part, span), label))
    }

    pub(super) fn granule_binders(&mut self, scheme: &Scheme) -> Binders {
        let (nodes, mut binders, mut seen) = (self.nodes, Binders::default(), Shadowing::default());
        // Its errors were reported when the semiring was inferred.
        let variables = Kinds::of(nodes, Some(scheme), self.scope).map(|kinds| kinds.variables);
        for (word, name, kind) in variables.unwrap_or_default() {
            self.distinct(word, &mut seen);
            let is_this = |grade: &ast::Grade| matches!(grade, ast::Grade::Variable(own) if nodes[*own] == *name);
            let grades = || nodes.all::<ast::Grade>().map(|(_, grade)| &grade.kind);
            let is_a_bound = |grade: &ast::Grade| matches!(grade, ast::Grade::Range(low, high) if is_this(&nodes[*low]) || is_this(&nodes[*high]));
            let sort = match kind {
                Kind::Semiring => continue,
                Kind::Type(arity) => Err(arity),
                Kind::Grade(evidence) => Ok(sort_in(evidence.ring(), self.ring)),
                Kind::Unstated if grades().any(is_a_bound) => {
                    Ok(Some(Ring::Base(builtin::counts())))
                }
                Kind::Unstated if grades().any(is_this) => Ok(Some(self.ring.clone())),
                Kind::Unstated => Err(self.arity_by_use(name)),
            };
            match sort {
                Err(arity) => self.add_type(&mut binders, name, arity),
                Ok(Some(ring)) => binders.add_grade(name, ring),
                Ok(None) => {
                    _ = self.unsupported::<()>(Feature::MixedSemirings, nodes.span(word), "")
                }
            }
        }
        binders
    }

    /// How many types a variable takes, going by where it stands.
    fn arity_by_use(&self, name: &str) -> u8 {
        let nodes = self.nodes;
        let is_this =
            |ty: TypeId| matches!(nodes[ty], ast::Type::Variable(own) if nodes[own] == name);
        let as_argument = |(_, ty): (TypeId, &ast::Node<ast::Type>)| {
            let ast::Type::Applied(before, last) = ty.kind else { return None };
            let (head, earlier) = is_this(last).then(|| nodes.spine(before))?;
            let ast::Type::Named(word) = nodes[head] else { return None };
            let Resolution::Found(arities) = self.scope.parameters(&nodes[word]) else {
                return None;
            };
            arities.get(earlier.len()).copied()
        };
        let given = super::data::most_arguments(nodes, name);
        given.max(nodes.all().find_map(as_argument).unwrap_or(0))
    }

    /// The fields of `C : A -> B -> T a`. Its variables are those of its result, by their places.
    pub(super) fn signed_fields(
        &mut self,
        data: &ast::Data,
        signature: &Declaration,
    ) -> Option<Box<[Type]>> {
        let (nodes, mut fields, mut result) = (self.nodes, Vec::new(), signature.ty);
        while let ast::Type::Function { from, arrow, to } = nodes[result] {
            if let Arrow::Graded(grade) = arrow
                && !matches!(nodes[grade], ast::Grade::Numeral(count) if nodes[count] == "1")
            {
                return self.unsupported(Feature::GradedFields, nodes.span(grade), "");
            }
            fields.push(from);
            result = to;
        }
        let ((head, arguments), span) = (nodes.spine(result), nodes.span(result));
        let is_own =
            matches!(nodes[head], ast::Type::Named(word) if nodes[word] == nodes[data.name]);
        if !is_own || arguments.len() != data.parameters.len() {
            let whole = data.parameters.iter().fold(nodes[data.name].to_string(), |text, own| {
                format!("{text} {}", nodes[own.name])
            });
            let message = format!("`{}` must build a `{whole}`", nodes[signature.name]);
            return self.fail(self.error(Code::WrongArity, message, span, ""));
        }
        let scheme = signature.scheme.as_deref().cloned().unwrap_or_default();
        if !scheme.hypotheses.is_empty() || !scheme.pushable.is_empty() {
            return self.unsupported(Feature::IndexedTypes, nodes.span(signature.name), "");
        }
        let quantified = scheme.binders.iter().flat_map(|group| group.names.iter().copied());
        let bound: Vec<WordId> =
            quantified.chain(data.parameters.iter().map(|own| own.name)).collect();
        let is_among =
            |words: &[WordId], word: WordId| words.iter().any(|own| nodes[*own] == nodes[word]);
        let mut names = Vec::new();
        for argument in arguments {
            match nodes[argument] {
                ast::Type::Variable(word) if !is_among(&bound, word) => {
                    return self.ty(argument).and(None);
                }
                ast::Type::Variable(word) if !is_among(&names, word) => names.push(word),
                _ => {
                    return self.unsupported(
                        Feature::IndexedTypes,
                        nodes.span(argument),
                        "this is no parameter",
                    );
                }
            }
        }
        let within = nodes.span(signature.ty);
        let is_hidden = |word: &WordId| {
            let at = nodes.span(*word);
            within.start <= at.start
                && at.end <= within.end
                && is_among(&bound, *word)
                && !is_among(&names, *word)
        };
        if bound.iter().any(|word| !is_among(&names, *word))
            && let Some((word, _)) = nodes.all().find(|(word, _)| is_hidden(word))
        {
            return self.unsupported(
                Feature::Existentials,
                nodes.span(word),
                "the result lacks this",
            );
        }
        for (index, word) in names.iter().enumerate() {
            self.bind_type(&nodes[*word], TypeVariable(index as u32));
        }
        let fields = fields.into_iter().filter_map(|field| self.ty(field)).collect();
        names.iter().for_each(|_| self.type_names.pop());
        Some(fields)
    }
}

impl Lowering<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        head: TermId,
        applications: &mut Applications,
        span: Span,
    ) -> Option<Expr> {
        Some(match builtin {
            Builtin::Unsupported(feature) => {
                return self.context.unsupported(feature, self.context.nodes.span(head), "");
            }
            Builtin::Primitive(primitive) => {
                self.saturate(primitive.arity(), applications, span, |_, operands| {
                    Expr::Operate(primitive, operands)
                })
            }
            Builtin::AddCharacter(place) => {
                let to_string = builtins::function("charToString")?;
                self.saturate(2, applications, span, |this, mut operands| {
                    operands[place] =
                        this.add(Expr::Operate(to_string, [operands[place]].into()), span);
                    Expr::Operate(Primitive::Infix(Operator::Append), operands)
                })
            }
            Builtin::Compose if applications.len() == 2 => {
                self.saturate(2, applications, span, |this, functions| {
                    let (binder, argument) =
                        this.argument(crate::core::Name::Hint("x".into()), span);
                    let composed = this.composed([functions[0], functions[1], argument], span);
                    Expr::Lambda(binder, None, this.add(composed, span))
                })
            }
            Builtin::Compose => self.saturate(3, applications, span, |this, parts| {
                this.composed([parts[0], parts[1], parts[2]], span)
            }),
        })
    }

    fn composed(&mut self, [outer, inner, argument]: [ExprId; 3], span: Span) -> Expr {
        Expr::Apply(outer, self.add(Expr::Apply(inner, argument), span))
    }
}
