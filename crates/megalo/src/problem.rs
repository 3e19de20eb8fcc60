//! What is wrong with a script, and where.

/// Past this many, the rest of a file's errors are only noise.
const MAX_PROBLEMS: usize = 200;

/// A place in a script. Lines and columns count from 1; line 0 stands for the whole file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// The script is file 0, and what it imports follows.
    pub file: u16,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ProblemKind {
    /// The script does not compile, and is not run.
    Syntax,
    /// The game would die.
    Crash,
    Hang,
    /// One of the engine's limits is passed for certain.
    Limit,
    Unsupported,
    /// By our estimate, one of the engine's limits is passed.
    EstimatedLimit,
    ObjectLimit,
    OldSpelling,
    RefusedByTool,
    Extension,
    FormatString,
    SuspectCode,
    UnsetSetting,
    UnsetString,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub message: String,
    pub span: Span,
}

/// A failure that is on record already, so that whatever depends on it can be given up quietly.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

#[derive(Debug, Default)]
pub struct Problems {
    pub list: Vec<Problem>,
    pub has_syntax_error: bool,
}

impl Problems {
    pub fn is_full(&self) -> bool {
        self.list.len() >= MAX_PROBLEMS
    }

    /// Notes a problem, unless the same has been said before. Only its first place is kept then.
    pub fn add_once(&mut self, kind: ProblemKind, span: Span, message: String) {
        if self.list.iter().all(|other| other.message != message) {
            self.add(kind, span, message);
        }
    }

    pub fn add(&mut self, kind: ProblemKind, span: Span, message: String) {
        // Warnings must not crowd the first error out.
        let is_first_of_kind = || self.list.iter().all(|other| other.kind != kind);
        if !self.is_full() || is_first_of_kind() {
            self.list.push(Problem { kind, message, span });
        }
        self.has_syntax_error |= kind == ProblemKind::Syntax;
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.add(ProblemKind::Syntax, span, message.into());
        Reported
    }

    pub fn old_spelling(&mut self, span: Span, old: &str, new: &str) {
        let message = format!("'{old}' is an older spelling: ReachVariantTool now wants '{new}'");
        self.add_once(ProblemKind::OldSpelling, span, message);
    }

    /// For what the tool does not compile, though it can mean only one thing.
    pub fn refused(&mut self, span: Span, cause: &str) {
        self.add(
            ProblemKind::RefusedByTool,
            span,
            format!("ReachVariantTool 2.3.2 will not compile this: {cause}"),
        );
    }

    pub fn suspect(&mut self, span: Span, message: impl Into<String>) {
        self.add(ProblemKind::SuspectCode, span, message.into());
    }
}
