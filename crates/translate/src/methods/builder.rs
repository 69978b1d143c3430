//! What all literal translations share: the homomorphic cases, and helpers that build terms.

use graded_hir::core::Derivation;
use graded_hir::types::data::Variant;
use std::cell::OnceCell;
use std::marker::PhantomData;
use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Ring};
use graded_hir::core::{
    Arms, Case, Clause, Construction, Core, Local, LocalId, Name, Scrutinees, Term, TermId,
    term_types,
};
use graded_hir::types::data::{Constructor, DataType, Head, Patterns};
use graded_hir::{
    Assumption, Family, Features, GlobalName, Language, Mode, Predicate, Scheme, Signature,
    TermTypes, Type, TypeCache, TypeKind,
};
use graded_syntax::descend;
use la_arena::{Arena, ArenaMap};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

/// The rules of one method. By default, rings and grades stay, and what was linear gets grade 1.
pub(crate) trait Rules: Sized {
    fn ty(types: &mut Types<Self>, ty: &Type) -> Type;

    fn term(builder: &mut Builder<'_, Self>, term: TermId) -> TermId;

    /// Translates the type at which a scheme's type variable is instantiated. Continuation passing
    /// overrides this, as it maps `a := A` to `a := C(A)`.
    fn instance(types: &mut Types<Self>, ty: &Type) -> Type {
        types.of(ty)
    }

    fn ring(ring: &Ring) -> Ring {
        ring.clone()
    }

    fn grade(grade: &Grade) -> Grade {
        grade.clone()
    }

    /// What a linear arrow, variable or eliminator becomes.
    fn linear() -> Mode {
        Mode::Graded(Grade::ONE)
    }

    fn mode(mode: &Mode) -> Mode {
        mode.grade().map_or_else(Self::linear, |grade| Mode::Graded(Self::grade(grade)))
    }
}

/// Translates types, signatures and data types by the rules `R`, and caches the results.
pub(crate) struct Types<R> {
    cache: TypeCache,
    signatures: FxHashMap<GlobalName, Arc<Signature>>,
    /// By address, as one name may have two forms: see [`Constructor::stating_sorts`].
    data: FxHashMap<*const DataType, Arc<DataType>>,
    rules: PhantomData<R>,
}

impl<R: Rules> Types<R> {
    pub(crate) fn new() -> Self {
        Types {
            cache: TypeCache::default(),
            signatures: FxHashMap::default(),
            data: FxHashMap::default(),
            rules: PhantomData,
        }
    }

    pub(crate) fn of(&mut self, ty: &Type) -> Type {
        self.cache.get(ty).unwrap_or_else(|| {
            let translated = descend(|| R::ty(self, ty));
            self.cache.keep(ty, translated)
        })
    }

    pub(crate) fn homomorphic(&mut self, ty: &Type) -> Type {
        match ty.kind() {
            TypeKind::Function(from, mode, to) => {
                Type::function(self.of(from), R::mode(mode), self.of(to))
            }
            TypeKind::Index(_) => ty.clone(),
            _ => ty.map(|child| self.of(child), R::grade),
        }
    }

    pub(crate) fn data_type(&mut self, data: &DataType) -> Arc<DataType> {
        if let Some(known) = self.data.get(&std::ptr::from_ref(data)) {
            return known.clone();
        }
        let scheme = |Variant { scheme, .. }: &Variant| {
            let (fields, result) =
                (scheme.arguments().map(|own| self.of(own)).collect(), self.of(scheme.result()));
            self.quantifier(scheme).with_parts(fields, result)
        };
        let translated =
            Arc::new(data.with_schemes(R::ring(&data.ring), data.variants.iter().map(scheme)));
        self.data.insert(data, translated.clone());
        translated
    }

    fn constructor(&mut self, Constructor { data, index }: &Constructor) -> Constructor {
        Constructor { data: self.data_type(data), index: *index }
    }

    /// The scheme with its variables and predicates translated, and its type as it was.
    fn quantifier(&mut self, scheme: &Scheme) -> Scheme {
        let predicate = |own: &Predicate| match own {
            Predicate::Pushable(grade) => Predicate::Pushable(R::grade(grade)),
            Predicate::Holds(claim, ty) => Predicate::Holds(*claim, self.of(ty)),
            Predicate::OneOf(..) => own.clone(),
        };
        let Assumptions { ring, variables, hypotheses } = &*scheme.grades;
        let grades = match R::ring(ring) {
            same if same == *ring => scheme.grades.clone(),
            ring => {
                let side =
                    |own: &Grade| if own.sort().is_some() { own.clone() } else { R::grade(own) };
                let hypotheses = hypotheses.iter().map(|(a, b)| (side(a), side(b))).collect();
                Arc::new(Assumptions { ring, variables: variables.clone(), hypotheses })
            }
        };
        let predicates = scheme.predicates.iter().map(predicate).collect();
        Scheme {
            types: scheme.types.clone(),
            grades,
            order: scheme.order.clone(),
            predicates,
            ty: scheme.ty.clone(),
        }
    }

    pub(crate) fn signature(&mut self, signature: &Signature) -> Arc<Signature> {
        if let Some(known) = self.signatures.get(&signature.name) {
            return known.clone();
        }
        let context = signature.context.iter().map(|Assumption { name, ty, mode }| Assumption {
            name: name.clone(),
            ty: self.of(ty),
            mode: R::mode(mode),
        });
        let translated = Arc::new(Signature {
            name: signature.name.clone(),
            role: signature.role,
            context: context.collect(),
            scheme: Scheme {
                ty: self.of(&signature.scheme.ty),
                ..self.quantifier(&signature.scheme)
            },
            blanks: None,
            is_pinned: signature.is_pinned,
        });
        self.signatures.insert(signature.name.clone(), translated.clone());
        translated
    }
}

/// Builds the target core. Each local of the source has the same `LocalId` in the target.
pub(crate) struct Builder<'a, R> {
    pub(crate) source: &'a Core,
    /// The type of each source term, computed on first use.
    source_types: OnceCell<TermTypes>,
    pub(crate) types: Types<R>,
    pub(crate) target: Core,
    origins: Origins,
}

/// Maps a term of the target to the source term that it translates, if there is one.
pub type Origins = ArenaMap<TermId, TermId>;

pub(crate) fn translate<R: Rules>(source: &Core, language: Language) -> (Core, Origins) {
    let mut types = Types::<R>::new();
    let locals = source.locals.values().map(|Local { name, ty, mode }| Local {
        name: name.clone(),
        ty: types.of(ty),
        mode: R::mode(mode),
    });
    let target = Core {
        language,
        locals: locals.collect(),
        signature: types.signature(&source.signature),
        terms: Arena::with_capacity(source.terms.len() * 2),
        variables: source.variables.clone(),
        data_types: source.data_types.iter().map(|own| types.data_type(own)).collect(),
        root: source.root,
        equals: None,
    };
    let mut builder = Builder {
        source,
        source_types: OnceCell::new(),
        types,
        target,
        origins: Origins::default(),
    };
    builder.target.root = builder.term(source.root);
    builder.target.equals = source.equals.map(|right| builder.term(right));
    (builder.target, builder.origins)
}

impl<R: Rules> Builder<'_, R> {
    pub(crate) fn term(&mut self, term: TermId) -> TermId {
        let translated = descend(|| R::term(self, term));
        self.origins.insert(translated, term);
        translated
    }

    pub(crate) fn source_type(&self, term: TermId) -> Type {
        self.source_types.get_or_init(|| term_types(self.source))[term].clone()
    }

    /// The translated type of a source term.
    pub(crate) fn type_of(&mut self, term: TermId) -> Type {
        let ty = self.source_type(term);
        self.types.of(&ty)
    }

    /// The grade of an argument, in the ring of the arrow that takes it. That is another ring if the arrow is
    /// in the signature of a definition that is used in one. In the source, such an arrow may state none.
    pub(crate) fn sorted_as_arrow(&self, grade: &Grade, mut function: TermId) -> Grade {
        const MAX_ARGUMENTS: usize = 64;
        for earlier in (0..MAX_ARGUMENTS)
            .take_while(|_| self.source.language.has(Features::MIXED) && grade.sort().is_none())
        {
            match &self.source.terms[function] {
                Term::Apply(inner, ..) => function = *inner,
                Term::Global(used, Some(given))
                    if let Some(ring) = &given.ring
                        && earlier < used.scheme.arguments().count() =>
                {
                    // `Type::instantiate` leaves this arrow in the user's ring.
                    let is_shared =
                        ring.counts_exactly() && self.target.language.family() == Family::Graded;
                    return if is_shared { grade.clone() } else { grade.clone().sorted(ring) };
                }
                _ => break,
            }
        }
        grade.clone()
    }

    /// The same construct over translated parts.
    pub(crate) fn homomorphic(&mut self, term: TermId) -> TermId {
        let translated = match &self.source.terms[term] {
            Term::Global(signature, instances) => {
                // Grade instances are not translated: even under `KeepLinearity`, a grade variable
                // still ranges over the source's ring.
                let instances = instances
                    .as_deref()
                    .map(|own| own.map(|ty| R::instance(&mut self.types, ty), Grade::clone).into());
                Term::Global(self.types.signature(signature), instances)
            }
            Term::Lambda(local, body) => Term::Lambda(*local, self.term(*body)),
            Term::Apply(function, mode, argument) => {
                let mode = R::mode(mode).map(|own| self.sorted_as_arrow(own, *function));
                Term::Apply(self.term(*function), mode, self.term(*argument))
            }
            Term::TypeLambda(variable, body) => Term::TypeLambda(*variable, self.term(*body)),
            Term::TypeApply(function, ty) => {
                Term::TypeApply(self.term(*function), self.types.of(ty))
            }
            Term::Promote(inner, grade) => Term::Promote(self.term(*inner), R::grade(grade)),
            Term::Pack(inner, types) => {
                Term::Pack(self.term(*inner), types.each_ref().map(|own| self.types.of(own)).into())
            }
            Term::Pair(left, right) => Term::Pair(self.term(*left), self.term(*right)),
            Term::Inject(side, inner, other) => {
                Term::Inject(*side, self.term(*inner), self.types.of(other))
            }
            Term::Push(shape, inner) => Term::Push(*shape, self.term(*inner)),
            Term::Derive(own) => {
                let derived = own.derived.over(|data| self.types.data_type(data));
                let instances = own.translated_instances(|ty| self.types.of(ty), R::grade);
                let scheme = own.translated_scheme(&derived, self.target.language.family());
                let operands = own.operands.iter().map(|own| self.term(*own)).collect();
                Term::Derive(
                    Derivation {
                        derived,
                        scheme,
                        instances,
                        operands,
                        failure_point: own.failure_point.clone(),
                    }
                    .into(),
                )
            }
            Term::Construct(construction) => Term::Construct(Box::new(Construction {
                constructor: self.types.constructor(&construction.constructor),
                instances: construction.instances.map(|ty| self.types.of(ty), Grade::clone),
                fields: construction.fields.iter().map(|field| self.term(*field)).collect(),
            })),
            Term::Case(case) => {
                // `if` and `let [x]` have the same modes in both families.
                let keeps_mode = case.is_if() || matches!(case.arms(), Some(Arms::Boxed(..)));
                let mode =
                    |mode: &Mode| if keeps_mode { mode.map(R::grade) } else { R::mode(mode) };
                let scrutinees = case
                    .scrutinees
                    .iter()
                    .map(|(own, own_mode)| (self.term(*own), mode(own_mode)))
                    .collect();
                self.case(case, scrutinees, |patterns| patterns.to_vec())
            }
            other => other.map_children(|_, child| self.term(child)),
        };
        self.add(translated)
    }

    /// Translates a match whose scrutinees are already translated. `patterns` rewrites the patterns
    /// of each clause, unless the match is an eliminator.
    pub(crate) fn case(
        &mut self,
        case: &Case,
        scrutinees: Scrutinees,
        patterns: impl Fn(&Patterns) -> Vec<Option<Head>>,
    ) -> Term {
        let clause = |clause: &Clause| {
            let head = |head: Option<Head>| match head {
                Some(Head::Data(constructor)) => {
                    Some(Head::Data(self.types.constructor(&constructor)))
                }
                other => other,
            };
            let patterns = match case.is_eliminator() {
                true => clause.patterns.clone(),
                false => patterns(&clause.patterns).into_iter().map(head).collect(),
            };
            Clause { patterns, body: self.term(clause.body), ..clause.clone() }
        };
        let clauses = case.clauses.iter().map(clause).collect();
        let shared = case.shared.iter().map(|(local, bound)| (*local, R::grade(bound))).collect();
        Case {
            form: case.form.clone(),
            scrutinees,
            clauses,
            shared,
            result: case.result.as_ref().map(|own| self.types.of(own)),
        }
        .into()
    }

    pub(crate) fn add(&mut self, term: Term) -> TermId {
        self.target.terms.alloc(term)
    }

    pub(crate) fn fresh(&mut self, hint: impl Into<SmolStr>, ty: Type, mode: Mode) -> LocalId {
        self.target.locals.alloc(Local { name: Name::Hint(hint.into()), ty, mode })
    }

    pub(crate) fn variable(&mut self, local: LocalId) -> TermId {
        self.add(Term::Local(local))
    }

    pub(crate) fn lambda(&mut self, local: LocalId, body: TermId) -> TermId {
        self.add(Term::Lambda(local, body))
    }

    /// An application at grade 1.
    pub(crate) fn apply(&mut self, function: TermId, argument: TermId) -> TermId {
        self.add(Term::Apply(function, Mode::Graded(Grade::ONE), argument))
    }

    pub(crate) fn eliminate(&mut self, scrutinee: TermId, mode: Mode, arms: Arms) -> TermId {
        self.add(Term::eliminator(scrutinee, mode, arms))
    }

    /// `let [local] = scrutinee in body`, which unlike `let %s [x]` does not scale its scrutinee.
    pub(crate) fn unbox(&mut self, local: LocalId, scrutinee: TermId, body: TermId) -> TermId {
        self.eliminate(scrutinee, Mode::Linear, Arms::Boxed(local, body))
    }
}

/// `from %1 -> to`
pub(crate) fn once(from: Type, to: Type) -> Type {
    Type::function(from, Mode::Graded(Grade::ONE), to)
}
