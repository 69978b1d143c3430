//! Checks each kind of thing that has a body: a top-level value, and the members of a data type, a class or an
//! instance.

mod deriving;
pub mod restriction;

use std::sync::Arc;

use graded_syntax::haskell::ast::{Declaration, Equation, Name, Tree, TypeId};
use graded_syntax::haskell::{Extensions, ItemKind, Lexer, Token, parse};
use graded_syntax::{Code, Span};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub(super) use deriving::{DERIVABLE, inherited_methods};

use super::body::{Body, ExprId, Signature, Step};
use super::entities::{Class, Data, Instance, ItemIndex, Meaning};
use super::infer::{Task, infer};
use super::lower::{Lowerer, defined_name};
use super::scope::{Found, Scope};
use super::types::Ty;
use super::types::read::TypeReader;
use super::{Error, Typed, declared_twice, not_defined};

/// The result for one unit.
#[derive(Debug)]
pub struct Checked {
    /// Tells apart the units of one item.
    pub member: SmolStr,
    pub scheme: Ty,
    pub typed: Typed,
    pub errors: Vec<Error>,
    pub is_well_typed: bool,
    /// If its text was generated, the part of the item that asked for it. The spans in `typed` then mean nothing.
    pub generated_at: Option<Span>,
}

/// The type in a signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stated {
    pub scheme: Ty,
    /// Whether it starts with `forall`, so that the equations can name its variables.
    pub is_scoped: bool,
    /// Whether it was inferred for a constant, and has constraints. See [`restriction`].
    pub is_restricted: bool,
}

fn equations(declarations: &[Declaration]) -> impl Iterator<Item = &Equation> {
    declarations
        .iter()
        .filter_map(|own| if let Declaration::Equation(own) = own { Some(own) } else { None })
}

fn malformed(text: &str) -> Error {
    Error::new(
        Code::UnexpectedToken,
        "each declaration at the top level needs a line of its own",
        (0..text.len()).into(),
        "",
    )
}

pub fn signature(scope: Scope<'_>, text: &str) -> Result<Stated, Option<Error>> {
    let tree = scope.parse(text)?;
    let [Declaration::Signature(_, ty)] = tree.declarations[..] else {
        return Err(Some(malformed(text)));
    };
    let mut reader = TypeReader::new(scope, &tree);
    let opened = reader.open(ty, true)?;
    Ok(Stated { scheme: reader.close(&opened), is_scoped: opened.is_scoped, is_restricted: false })
}

/// A unit whose types are still to be inferred.
pub struct Lowered {
    member: SmolStr,
    signature: Signature,
    body: Body,
    root: ExprId,
    errors: Vec<Error>,
    is_whole: bool,
}

impl Lowered {
    /// The first `scoped` binders of the scheme can be named in the body.
    fn new(
        scope: Scope<'_>,
        tree: &Tree,
        member: SmolStr,
        (scheme, scoped): (Ty, usize),
        lower: impl FnOnce(&mut Lowerer<'_>) -> ExprId,
    ) -> Lowered {
        let mut lowerer = Lowerer::new(scope, tree);
        let variables = scheme.quantified().0[..scoped]
            .iter()
            .map(|own| lowerer.types.bind(&own.name, Some(own.kind.clone()), own.is_inferred));
        let signature = Signature { variables: variables.collect(), scheme };
        let (root, body) = (lower(&mut lowerer), lowerer.take_body());
        Lowered {
            member,
            signature,
            body,
            root,
            errors: lowerer.errors,
            is_whole: lowerer.is_whole,
        }
    }

    pub fn check(self, scope: Scope<'_>) -> Checked {
        let Lowered { member, signature, body, root, mut errors, is_whole } = self;
        let (facts, more, is_well_typed) =
            infer(scope, &body, is_whole, Task::Check(root, &signature));
        errors.extend(more);
        // The others may only follow from the feature that is not supported.
        if let Some(first) = errors.iter().position(|own| own.code == Code::Unsupported) {
            errors = vec![errors.swap_remove(first)];
        }
        let (scheme, typed) = (signature.scheme, Typed { body, root, facts });
        Checked { member, scheme, typed, errors, is_well_typed, generated_at: None }
    }
}

fn top_level_equations<'a>(tree: &'a Tree, text: &str) -> Result<Vec<&'a Equation>, Error> {
    let all = Vec::from_iter(equations(&tree.declarations));
    match all.iter().find_map(|own| own.multiplicity) {
        Some(written) => Err(Error::new(
            Code::GradesDiffer,
            "a top-level definition takes no multiplicity",
            tree.types[written].span,
            "",
        )),
        None if all.len() < tree.declarations.len()
            || all.iter().any(|own| defined_name(tree, own.left).is_none()) =>
        {
            Err(malformed(text))
        }
        None => Ok(all),
    }
}

/// `tree` is that of `text`.
pub fn lower_value(
    scope: Scope<'_>,
    name: &SmolStr,
    Stated { scheme, is_scoped, .. }: &Stated,
    tree: &Tree,
    text: &str,
) -> Result<Lowered, Error> {
    let all = top_level_equations(tree, text)?;
    if all.iter().any(|own| defined_name(tree, own.left).is_none_or(|own| own.text != *name)) {
        return Err(malformed(text));
    }
    let scoped = if *is_scoped { scheme.quantified().0.len() } else { 0 };
    Ok(Lowered::new(scope, tree, name.clone(), (scheme.clone(), scoped), |lowerer| {
        lowerer.function(&all)
    }))
}

/// Every word of some equations that may name a top-level value of their module.
pub fn mentioned_names(text: &str) -> impl Iterator<Item = SmolStr> {
    let words = Lexer::new(text, Default::default())
        .filter(|(own, _)| matches!(own, Token::Lower | Token::Operator));
    words.map(|(_, span)| {
        Name { text: text[span.range()].trim_matches(['`', ' ']).into(), span }.bare().into()
    })
}

/// The types of top-level values with no signatures, from the equations of them all.
pub fn infer_values(scope: Scope<'_>, text: &str) -> Result<Vec<(SmolStr, Stated)>, Vec<Error>> {
    let mut tree = scope.parse(text).map_err(|own| vec![own])?;
    let names = top_level_equations(&tree, text)
        .map_err(|own| vec![own])?
        .into_iter()
        .filter_map(|own| defined_name(&tree, own.left));
    let mut names = Vec::from_iter(names);
    names.dedup_by_key(|own| &own.text);
    // They are lowered as local definitions, which must bring their fixities along.
    let fixities = Vec::from_iter(names.into_iter().filter_map(|own| {
        Some(Declaration::Fixity(*scope.here.fixities.get(&own.text)?, vec![own.clone()]))
    }));
    tree.declarations.extend(fixities);
    let (mut lowerer, mut steps) = (Lowerer::new(scope, &tree), Vec::new());
    lowerer.locals(&tree.declarations, &mut steps);
    let (body, groups) = (
        lowerer.take_body(),
        Vec::from_iter(
            steps
                .into_iter()
                .filter_map(|own| if let Step::Bind(own) = own { Some(own) } else { None }),
        ),
    );
    let (facts, errors, is_well_typed) =
        infer(scope, &body, lowerer.is_whole, Task::Generalise(&groups));
    let body_count = groups.iter().map(|own| own.bindings.len()).sum::<usize>();
    let scheme = |own: &super::body::Binding| {
        let scheme = facts.resolved(&facts[own.variable].ty);
        let is_restricted = !own.has_parameters
            && body_count == 1
            && !scheme.quantified().1.is_empty()
            && scope.has(Extensions::MONOMORPHISM_RESTRICTION);
        (
            body.variables[own.variable].kind.clone(),
            Stated { scheme, is_scoped: false, is_restricted },
        )
    };
    if is_well_typed {
        Ok(groups.iter().flat_map(|own| &own.bindings).map(scheme).collect())
    } else {
        Err([lowerer.errors, errors].concat())
    }
}

/// The units of a data type, a class or an instance, and the errors that belong to none of them.
#[derive(Debug, Default)]
pub struct Members {
    pub units: Vec<Checked>,
    pub errors: Vec<Error>,
    /// The module of the class whose instance is being added.
    pub of_class: Option<crate::ModuleId>,
}

type Signatures = FxHashMap<SmolStr, TypeId>;

impl Members {
    /// The signatures in an instance.
    fn signatures(&mut self, tree: &Tree, body: &[Declaration]) -> Signatures {
        let mut signatures = Signatures::default();
        for declaration in body {
            if let Declaration::Fixity(_, names) = declaration {
                let message = "a fixity belongs beside the class, not in an instance";
                self.errors.push(Error::new(Code::UnexpectedToken, message, names[0].span, ""));
            }
            let Declaration::Signature(names, ty) = declaration else { continue };
            for name in names {
                let mut defined = equations(body).filter_map(|own| defined_name(tree, own.left));
                if defined.all(|own| own.text != name.text) {
                    self.errors.push(not_defined(name));
                } else if signatures.insert(name.text.clone(), *ty).is_some() {
                    self.errors.push(declared_twice(name));
                }
            }
        }
        signatures
    }

    /// Checks the equations for each method, whose name and scheme `unit` gives.
    fn add_methods(
        &mut self,
        scope: Scope<'_>,
        tree: &Tree,
        body: &[Declaration],
        signatures: &Signatures,
        class: &Class,
        unit: impl Fn(usize) -> (SmolStr, (Ty, usize)),
    ) {
        let all = Vec::from_iter(equations(body).map(|own| (defined_name(tree, own.left), own)));
        let mut seen = Vec::new();
        for run in all.chunk_by(|a, b| a.0.map(|own| &own.text) == b.0.map(|own| &own.text)) {
            let (name, at) = (
                run[0].0.map_or("", |own| &own.text),
                run[0].0.map_or(tree.exprs[run[0].1.left].span, |own| own.span),
            );
            match class.methods.iter().position(|own| own.name == name) {
                None if class.con.name.module == scope.world.base()
                    && LACKED_METHODS.contains(&name) =>
                {
                    self.errors.push(graded_syntax::haskell::unsupported(
                        &format!("the method `{name}`"),
                        at,
                    ));
                }
                None => self.errors.push(Error::new(
                    Code::UnknownName,
                    format!("this is no method of `{}`", class.con.name),
                    at,
                    "",
                )),
                Some(place) if seen.contains(&place) => {
                    self.errors.push(Error::new(
                        Code::RepeatedName,
                        format!("`{name}` has equations that do not stand together"),
                        at,
                        "",
                    ));
                }
                Some(place) => {
                    let ((member, scheme), run) =
                        (unit(place), Vec::from_iter(run.iter().map(|(_, own)| *own)));
                    let lowered = Lowered::new(scope, tree, member, scheme, |lowerer| {
                        lowerer.method(&run, signatures.get(name).copied())
                    });
                    self.units.push(lowered.check(scope));
                    seen.push(place);
                }
            }
        }
    }

    /// Checks generated equations, whose errors are then shown at `at`.
    fn add_generated(
        &mut self,
        scope: Scope<'_>,
        member: SmolStr,
        scheme: Ty,
        text: &str,
        at: Span,
    ) {
        let tree = parse(text, Default::default()).expect("generated code parses");
        let lowered = Lowered::new(scope, &tree, member, (scheme, 0), |lowerer| {
            (lowerer.rebinds, lowerer.of_class) = (false, self.of_class);
            lowerer.function(&Vec::from_iter(equations(&tree.declarations)))
        });
        let mut checked = lowered.check(scope);
        checked.errors = checked.errors.iter().map(|own| own.locate(|_| at)).collect();
        self.units.push(Checked { generated_at: Some(at), ..checked });
    }

    fn add_selectors(&mut self, scope: Scope<'_>, data: &Data) {
        for (field, value) in &scope.here.own.values {
            if let Meaning::Field(owner) = &value.meaning
                && owner.con == data.con
                && let Some(scheme) = data.selector(field)
            {
                self.add_generated(
                    scope,
                    field.clone(),
                    scheme,
                    &deriving::selector(data, field),
                    scope.here.value_places[field].1,
                );
            }
        }
        self.units.sort_by_key(|own| own.generated_at);
    }

    /// With no `body`, the instance is derived. A method with no equations and no default fails when it is called.
    fn add_instance(
        &mut self,
        scope: Scope<'_>,
        instance: &Instance,
        body: Option<(&Tree, &[Declaration])>,
        at: Span,
    ) {
        let Some(class) = scope.class(&instance.class.name).filter(|_| instance.unusable.is_none())
        else {
            return;
        };
        let unit = |place: usize| {
            (
                instance.member(&class.methods[place]),
                (instance.scheme_of(&class.methods[place]), instance.binders.len()),
            )
        };
        self.of_class = Some(class.con.name.module);
        let derived = match body {
            Some((tree, body)) => {
                let signatures = self.signatures(tree, body);
                self.add_methods(scope, tree, body, &signatures, class, unit);
                Vec::new()
            }
            None => self.report(deriving::methods(scope, instance, at)).unwrap_or_default(),
        };
        for (place, method) in class.methods.iter().enumerate() {
            let (member, (scheme, _)) = unit(place);
            match derived.iter().find(|(name, _)| method.name == **name) {
                Some((_, text)) => self.add_generated(scope, member, scheme, text, at),
                None if method.has_default || self.units.iter().any(|own| own.member == member) => {
                }
                None => {
                    let reason =
                        format!("this instance of `{}` has no `{}`", class.con.name, method.name);
                    self.errors
                        .extend(body.map(|_| Error::new(Code::MissingMethod, &reason, at, "")));
                    self.add_generated(
                        scope,
                        member,
                        scheme,
                        &format!("missing = Base'.error {reason:?}"),
                        at,
                    );
                }
            }
        }
        self.errors.extend(
            class.superclasses.iter().filter_map(|own| scope.lacks_superclass(instance, own, at)),
        );
    }

    fn report<T>(&mut self, found: Found<T>) -> Option<T> {
        found.map_err(|error| self.errors.extend(error)).ok()
    }
}

/// Methods that GHC's classes have, and the base's lack.
const LACKED_METHODS: [&str; 9] = [
    "fromRational",
    "toRational",
    "properFraction",
    "sconcat",
    "stimes",
    "foldr'",
    "foldMap'",
    "exp",
    "log",
];

pub fn check_item(scope: Scope<'_>, index: ItemIndex, kind: ItemKind, text: &str) -> Members {
    let (mut members, here) = (Members::default(), scope.here);
    let tree = match scope.parse(text) {
        Ok(tree) => tree,
        // The other items are parsed whole for the environment, which has their errors.
        Err(error) => {
            return Members {
                errors: Vec::from_iter((kind == ItemKind::Instance).then_some(error)),
                ..members
            };
        }
    };
    let mut instances = Vec::<&Arc<Instance>>::from_iter(
        here.instances.values().flatten().filter(|own| own.item == index),
    );
    instances.sort_by_key(|own| &own.class.name);
    let span = |id: TypeId| tree.types[id].span;
    match &tree.declarations[..] {
        [Declaration::Class(_, body)]
            if let Some(class) = here.classes.values().find(|own| own.item == index) =>
        {
            members.add_methods(scope, &tree, body, &Signatures::default(), class, |place| {
                (class.methods[place].name.clone(), (class.methods[place].scheme.clone(), 1))
            });
        }
        [Declaration::Instance(head, body)] => instances
            .iter()
            .for_each(|own| members.add_instance(scope, own, Some((&tree, body)), span(*head))),
        [Declaration::Derived(head)] => {
            instances.iter().for_each(|own| members.add_instance(scope, own, None, span(*head)))
        }
        [Declaration::Data(written)]
            if let Some(data) = here.data.values().find(|own| own.item == index) =>
        {
            members.add_selectors(scope, data);
            let at = written
                .deriving
                .first()
                .zip(written.deriving.last())
                .map_or_else(Span::default, |(first, last)| span(first.0).to(span(last.0)));
            instances.iter().for_each(|own| members.add_instance(scope, own, None, at));
        }
        _ => {}
    }
    members
}
