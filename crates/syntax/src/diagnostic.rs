//! Diagnostics as values, and the one table of their codes.

/// The broad class of a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Not a program, or not text.
    Syntax,
    /// An unknown or repeated name, a missing body, or something of another semiring.
    Scope,
    /// A construct that the file's calculus lacks.
    Calculus,
    /// Two types differ in shape.
    Type,
    /// A linear variable is dropped, copied, promoted, or used in one arm only.
    Linearity,
    /// The grade constraints have no solution.
    Grade,
    /// A declared or built semiring breaks a law.
    Semiring,
    /// A match lacks a case, or has one that cannot be reached.
    Pattern,
    /// A run failed: an overflow, a division by zero, or a value that no case matches.
    Runtime,
    /// A hole `?name` is still to be filled in.
    Hole,
    /// The two sides of an equation are not equal.
    Equation,
    /// The grade constraints, or an equation, could be neither proved nor refuted.
    Undecided,
    /// No route leads to the target calculus.
    NoTranslation,
    /// A Granule program uses an unsupported feature, or an output language cannot express
    /// something.
    Unsupported,
    /// A stated limit was passed.
    Limit,
    /// The compiler caught a fault of its own.
    Internal,
}

impl Kind {
    /// The value of the `kind` field in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Syntax => "syntax",
            Kind::Scope => "scope",
            Kind::Calculus => "calculus",
            Kind::Type => "type",
            Kind::Linearity => "linearity",
            Kind::Grade => "grade",
            Kind::Semiring => "semiring",
            Kind::Pattern => "pattern",
            Kind::Runtime => "runtime",
            Kind::Hole => "hole",
            Kind::Equation => "equation",
            Kind::Undecided => "undecided",
            Kind::NoTranslation => "no-translation",
            Kind::Unsupported => "unsupported",
            Kind::Limit => "limit",
            Kind::Internal => "internal",
        }
    }
}

/// Whether a diagnostic stops the program from being accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program is accepted, but something may not be as its author meant.
    Warning,
}

impl Severity {
    /// The value of the `severity` field in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

macro_rules! codes {
    ($($code:ident $name:literal $kind:ident $severity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $($code,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$code,)*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$code => $name,)* }
            }

            pub fn kind(self) -> Kind {
                match self { $(Code::$code => Kind::$kind,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Code::$code => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    NotText "not-text" Syntax Error,
    UnexpectedToken "unexpected-token" Syntax Error,
    UnexpectedCharacter "unexpected-character" Syntax Error,
    UnclosedComment "unclosed-comment" Syntax Error,
    GarbledComment "garbled-comment" Syntax Warning,
    IndentedItem "indented-item" Syntax Error,
    MissingCalculus "missing-calculus" Syntax Error,
    MisplacedHeader "misplaced-header" Syntax Error,
    UnpairedSignature "unpaired-signature" Syntax Error,
    UnknownName "unknown-name" Scope Error,
    RepeatedName "repeated-name" Scope Error,
    MissingBody "missing-body" Scope Error,
    SignatureNeeded "signature-needed" Scope Error,
    NothingToRun "nothing-to-run" Scope Error,
    OtherSemiring "other-semiring" Scope Error,
    NotAGrade "not-a-grade" Scope Error,
    MissingModule "missing-module" Scope Error,
    ImportCycle "import-cycle" Scope Error,
    NameClash "name-clash" Scope Error,
    BadLiteral "bad-literal" Syntax Error,
    NeedsPush "needs-push" Calculus Error,
    WrongArity "wrong-arity" Type Error,
    WrongKind "wrong-kind" Type Error,
    NotDerivable "not-derivable" Type Error,
    IndexMismatch "index-mismatch" Type Error,
    ImpossibleCase "impossible-case" Pattern Error,
    MissingCase "missing-case" Pattern Error,
    PartialMatch "partial-match" Pattern Warning,
    UnreachableCase "unreachable-case" Pattern Warning,
    RunFailed "run-failed" Runtime Error,
    Deadlock "deadlock" Runtime Error,
    NotInCalculus "not-in-calculus" Calculus Error,
    WrongArrow "wrong-arrow" Calculus Error,
    TypeMismatch "type-mismatch" Type Error,
    InfiniteType "infinite-type" Type Error,
    EscapingVariable "escaping-variable" Type Error,
    WrongInstances "wrong-instances" Type Error,
    AnnotationNeeded "annotation-needed" Type Error,
    EffectMismatch "effect-mismatch" Type Error,
    PredicateFails "predicate-fails" Type Error,
    NoInstance "no-instance" Type Error,
    MissingMethod "missing-method" Scope Warning,
    DeferredHole "deferred-hole" Hole Warning,
    Unpromotable "unpromotable" Linearity Error,
    LinearUnused "linear-unused" Linearity Error,
    LinearCopied "linear-copied" Linearity Error,
    LinearPromoted "linear-promoted" Linearity Error,
    LinearOneArm "linear-one-arm" Linearity Error,
    Hole "hole" Hole Error,
    NotASemiring "not-a-semiring" Semiring Error,
    ImpossibleHypotheses "impossible-hypotheses" Grade Warning,
    GradeMismatch "grade-mismatch" Grade Error,
    GradesDiffer "grades-differ" Grade Error,
    ArmsDiffer "arms-differ" Grade Error,
    CannotBranch "cannot-branch" Grade Error,
    HypothesisFails "hypothesis-fails" Grade Error,
    NotPushable "not-pushable" Grade Error,
    FactorsReordered "factors-reordered" Grade Error,
    Undecided "undecided" Undecided Error,
    NotEqual "not-equal" Equation Error,
    UndecidedEquation "undecided-equation" Undecided Error,
    EquationLeftOut "equation-left-out" Equation Warning,
    NoTranslation "no-translation" NoTranslation Error,
    NothingToPreserve "nothing-to-preserve" NoTranslation Warning,
    NotIdiomatic "not-idiomatic" NoTranslation Warning,
    Unsupported "unsupported" Unsupported Error,
    CannotWrite "cannot-write" Unsupported Error,
    LeftOut "left-out" Unsupported Warning,
    GranuleRejects "granule-rejects" Unsupported Warning,
    TooDeep "too-deep" Limit Error,
    TooLarge "too-large" Limit Error,
    OutOfFuel "out-of-fuel" Limit Error,
    Overdrawn "overdrawn" Internal Error,
    Internal "internal" Internal Error,
}

/// A diagnostic whose locations have the type `At`: spans, or anchors that are resolved to spans
/// later.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic<At> {
    pub code: Code,
    pub message: String,
    /// The first label is the cause, and gives the diagnostic its position.
    pub labels: Vec<Label<At>>,
    pub help: Vec<String>,
    /// A suggested edit: the text at `at` is to be replaced by `message`.
    pub fix: Option<Box<Label<At>>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label<At> {
    pub at: At,
    pub message: String,
}

impl<At> Diagnostic<At> {
    pub fn new(code: Code, message: impl Into<String>, at: At, label: impl Into<String>) -> Self {
        let labels = vec![Label { at, message: label.into() }];
        Diagnostic { code, message: message.into(), labels, help: Vec::new(), fix: None }
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }

    pub fn label(mut self, at: At, message: impl Into<String>) -> Self {
        self.labels.push(Label { at, message: message.into() });
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn fix(self, at: At, replacement: impl Into<String>) -> Self {
        Diagnostic { fix: Some(Box::new(Label { at, message: replacement.into() })), ..self }
    }

    /// The same diagnostic, with each location mapped by `find`.
    pub fn locate<To>(&self, mut find: impl FnMut(&At) -> To) -> Diagnostic<To> {
        let mut label =
            |label: &Label<At>| Label { at: find(&label.at), message: label.message.clone() };
        Diagnostic {
            code: self.code,
            message: self.message.clone(),
            labels: self.labels.iter().map(&mut label).collect(),
            fix: self.fix.as_deref().map(label).map(Box::new),
            help: self.help.clone(),
        }
    }
}
