//! What the command line accepts.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use graded_driver::{Calculus, Stage, Syntax, Target};

/// Checks programs with graded types, and translates them between the linear-base and the
/// graded-base style.
#[derive(Parser)]
#[command(name = "graded-driver", version, after_help = EXIT_STATUS)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// How errors are written
    #[arg(long, global = true, value_enum, default_value_t = Format::Human)]
    pub(crate) format: Format,
    /// Also look for imported modules in this folder; may be repeated
    #[arg(long, short = 'I', global = true, value_name = "DIR")]
    pub(crate) include: Vec<PathBuf>,
    /// Stop with an error above this much memory; by default three quarters of what there is
    #[arg(long, global = true, value_name = "MB")]
    pub(crate) memory: Option<u64>,
}

const EXIT_STATUS: &str = "Exit status: 0 if all is well, 1 if a program has errors, 2 for wrong \
                           usage or a file that cannot be read or written.";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Check types, linearity and grades
    Check(CheckArguments),
    /// Check, translate (by default to the other family), and check the result
    Build(BuildArguments),
    /// Evaluate a definition, or with --to its translation
    Run(RunArguments),
    /// Check that the translations preserve types, steps and equations
    Verify(VerifyArguments),
    /// Print the signatures of definitions that have none, or have `_` in theirs
    Infer(InferArguments),
    /// Lay files out in the standard way
    Fmt(FormatArguments),
    /// Enter definitions and terms one by one
    Repl(ReplArguments),
    /// Serve an editor, on standard input and output
    Lsp {
        /// Changes nothing; some editors always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    #[command(flatten)]
    Reference(Reference),
}

#[derive(Subcommand)]
pub(crate) enum Reference {
    /// List the semirings
    Semirings,
    /// Draw the map of calculi and the routes between them
    Calculi,
    /// Explain a diagnostic's code, with examples, or list the codes
    Explain { code: Option<String> },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(crate) struct FormatArguments {
    /// Files, folders, or `-` for standard input [default: the current folder]
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Change nothing, and fail if a file would be changed
    #[arg(long)]
    pub(crate) check: bool,
}

#[derive(Args)]
pub(crate) struct ReplArguments {
    /// A file to load first
    pub(crate) file: Option<PathBuf>,
    /// Make `:translate` give the idiomatic translation
    #[arg(long)]
    pub(crate) idiomatic: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Format {
    /// With excerpts of the source, on standard error
    Human,
    /// One line each, on standard error
    Short,
    /// One object a line, on standard output
    Json,
}

#[derive(Args)]
pub(crate) struct CheckArguments {
    /// Files, folders, or `-` for standard input [default: the current folder]
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Print a stage of the compiler on standard output, and write no files
    #[arg(long, value_name = "STAGE", value_parser = stage())]
    pub(crate) emit: Option<Stage>,
    /// Print the stage for this definition only
    #[arg(long, value_name = "NAME", requires = "emit")]
    pub(crate) item: Option<String>,
    /// Check again whenever a source changes
    #[arg(long)]
    pub(crate) watch: bool,
}

#[derive(Args)]
pub(crate) struct BuildArguments {
    /// Files, folders, or `-` for standard input [default: the current folder]
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// The language to write, or a stage of the compiler to print instead
    #[arg(long, value_name = "WHAT", value_parser = product(), default_value = "grd")]
    pub(crate) emit: Product,
    /// Print the stage for this definition only
    #[arg(long, value_name = "NAME")]
    pub(crate) item: Option<String>,
    /// Build again whenever a source changes
    #[arg(long)]
    pub(crate) watch: bool,
    #[command(flatten)]
    pub(crate) target: TargetArguments,
    /// The folder to write to, or `-` for standard output
    #[arg(short, long, value_name = "DIR", default_value = "build")]
    pub(crate) output: PathBuf,
}

#[derive(Args)]
pub(crate) struct RunArguments {
    /// A file, or `-` for standard input
    pub(crate) file: PathBuf,
    /// The definition to evaluate
    #[arg(default_value = "main")]
    pub(crate) name: String,
    /// Print each call-by-name step to weak head normal form
    #[arg(long)]
    pub(crate) trace: bool,
    /// Print how much each binding was used, beside the grade that its type promised
    #[arg(long)]
    pub(crate) audit: bool,
    /// Stop after this many steps [default: 100000000, or 10000 traced]
    #[arg(long, value_name = "N")]
    pub(crate) fuel: Option<u64>,
    #[command(flatten)]
    pub(crate) target: TargetArguments,
}

#[derive(Args)]
pub(crate) struct VerifyArguments {
    /// Files, folders, or `-` for standard input [default: the current folder]
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Print the steps of source and target side by side
    #[arg(long)]
    pub(crate) trace: bool,
    /// Follow each definition for at most this many steps [default: 1000]
    #[arg(long, value_name = "N")]
    pub(crate) fuel: Option<u64>,
    #[command(flatten)]
    pub(crate) target: TargetArguments,
}

#[derive(Args)]
pub(crate) struct InferArguments {
    /// Files, folders, or `-` for standard input [default: the current folder]
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Instead, list how often each argument is used, and the grades that could be tighter
    #[arg(long)]
    pub(crate) tighten: bool,
    /// Also write the signatures, or the tighter grades, into the files
    #[arg(long)]
    pub(crate) write: bool,
}

#[derive(Args)]
pub(crate) struct TargetArguments {
    /// The calculus to translate to
    #[arg(long, value_name = "CALCULUS", value_parser = calculus)]
    to: Option<Calculus>,
    /// Keep linear variables apart from those of grade 1, by grading over `R * Linearity`
    #[arg(long)]
    preserve_linearity: bool,
    /// Translate as a person would: `A [r] -o B` becomes `A %r -> B`, and the reverse
    #[arg(long)]
    idiomatic: bool,
}

impl TargetArguments {
    pub(crate) fn target(&self) -> Target {
        let target = self.to.map_or(Target::default(), Target::to);
        target.preserving_linearity(self.preserve_linearity).idiomatically(self.idiomatic)
    }

    /// The target, if anything was said of it.
    pub(crate) fn given(&self) -> Option<Target> {
        Some(self.target()).filter(|target| *target != Target::default())
    }
}

fn stage() -> impl TypedValueParser<Value = Stage> {
    one_of(Stage::ALL.iter().map(|stage| (stage.name(), *stage)))
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Product {
    Program(Syntax),
    Stage(Stage),
}

fn product() -> impl TypedValueParser<Value = Product> {
    let programs = Syntax::ALL.iter().map(|own| (own.name(), Product::Program(*own)));
    one_of(programs.chain(Stage::ALL.iter().map(|own| (own.name(), Product::Stage(*own)))))
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl Iterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<(&str, T)> = choices.collect();
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).try_map(move |name: String| {
        choices
            .iter()
            .find(|(own, _)| *own == name)
            .map(|(_, choice)| *choice)
            .ok_or("no such choice")
    })
}

pub(crate) fn calculus(name: &str) -> Result<Calculus, String> {
    let plain = name.replace('-', "");
    let found = Calculus::ALL.iter().find(|calculus| calculus.name().eq_ignore_ascii_case(&plain));
    found.copied().ok_or_else(|| {
        let names: Vec<&str> = Calculus::ALL.iter().map(|calculus| calculus.name()).collect();
        format!("the calculi are {}", names.join(", "))
    })
}
