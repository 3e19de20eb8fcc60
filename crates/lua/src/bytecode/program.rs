//! What a file's code does, as far as its bytecode shows: its segments, their branches and their names.

use std::collections::BTreeSet;
use std::ops::Range;

use sappsim_halo::text::readable;

use super::conditions::Decompiler;
use super::dump::{Constant, Dump, Prototype};
use super::instruction::Op;
use super::segments::{self, can_probe_before};

#[derive(Debug, Default)]
pub struct Program {
    pub functions: Vec<FunctionFacts>,
    pub segments: Vec<Segment>,
}

#[derive(Debug)]
pub struct FunctionFacts {
    /// The global, local or field that it is first stored in.
    pub name: Option<String>,
    pub first_line: u32,
    pub last_line: u32,
    pub is_top_level: bool,
    /// In [`Program::segments`]. The function starts with the first.
    pub segments: Range<usize>,
}

/// Instructions that run one after the other, unless there is an error.
#[derive(Debug)]
pub struct Segment {
    /// In the order in which they run.
    pub lines: Vec<u32>,
    /// One without a probe runs whenever the code before it does.
    pub has_probe: bool,
    pub exits: Vec<Exit>,
    pub names: Vec<NameUse>,
    /// The functions that it makes closures of.
    pub closures: Vec<usize>,
}

#[derive(Debug)]
pub struct Exit {
    pub segment: usize,
    /// What has to hold for the code to go there, if that can be put simply.
    pub condition: Option<String>,
}

#[derive(Debug)]
pub struct NameUse {
    pub name: String,
    pub usage: Usage,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// A global whose value is used.
    ReadsGlobal,
    /// A global of which the code only asks whether it is set, or what it equals.
    TestsGlobal,
    SetsGlobal,
    /// An upvalue or a field.
    Reads,
    /// An upvalue or a field is set, or an entry of the table that has this name.
    Changes,
    /// A string, which may name a callback.
    Quotes,
}

impl Usage {
    pub fn is_read(self) -> bool {
        matches!(self, Self::Reads | Self::ReadsGlobal | Self::TestsGlobal)
    }

    pub fn is_write(self) -> bool {
        matches!(self, Self::Changes | Self::SetsGlobal)
    }
}

impl Program {
    pub(crate) fn of(dump: &Dump) -> Self {
        let mut program = Self::default();
        for (index, function) in dump.functions.iter().enumerate() {
            let decompiler = Decompiler { function, argument_offset: dump.argument_offset() };
            program.add_function(decompiler, index == dump.functions.len() - 1);
        }
        program
    }

    /// The lines that count for coverage: those with code, inside functions.
    pub fn code_lines(&self) -> BTreeSet<u32> {
        self.counted_segments().flat_map(|index| &self.segments[index].lines).copied().collect()
    }

    /// The segments whose lines count for coverage.
    pub fn counted_segments(&self) -> impl Iterator<Item = usize> {
        self.functions.iter().filter(|it| !it.is_top_level).flat_map(|it| it.segments.clone())
    }

    pub fn names(&self) -> impl Iterator<Item = &NameUse> {
        self.segments.iter().flat_map(|segment| &segment.names)
    }

    /// The innermost function that `line` is in.
    pub fn function_at(&self, line: u32) -> Option<&FunctionFacts> {
        self.functions.iter().find(|it| (it.first_line..=it.last_line).contains(&line))
    }

    fn add_function(&mut self, decompiler: Decompiler, is_top_level: bool) {
        let function = decompiler.function;
        let ranges = segments::split(function, !is_top_level);
        let first = self.segments.len();
        for range in &ranges {
            let last = range.end - 1;
            let next = segments::successors(function, last);
            let is_branch = next.len() == 2 && function.code[last - 1].op().is_test();
            let exits = next.iter().enumerate().map(|(way, &position)| Exit {
                segment: first + ranges.partition_point(|range| range.end <= position),
                condition: is_branch.then(|| decompiler.condition(last - 1, way == 0)).flatten(),
            });
            let mut lines = function.lines[range.clone()].to_vec();
            lines.dedup();
            let closures = self.name_closures(function, range.clone());
            self.segments.push(Segment {
                lines,
                has_probe: can_probe_before(function, range.start),
                exits: exits.filter(|exit| exit.segment < first + ranges.len()).collect(),
                names: range.clone().flat_map(|position| names_at(decompiler, position)).collect(),
                closures,
            });
        }
        self.functions.push(FunctionFacts {
            name: None,
            first_line: function.first_line,
            last_line: function.last_line(),
            is_top_level,
            segments: first..self.segments.len(),
        });
    }

    /// Gives the functions that the code makes closures of, and notes what it calls them.
    fn name_closures(&mut self, function: &Prototype, code: Range<usize>) -> Vec<usize> {
        let mut closures = Vec::new();
        for position in code {
            let instruction = function.code[position];
            if instruction.op() == Op::FNEW
                && let Constant::Function(index) = function.constants[usize::from(instruction.d())]
            {
                self.functions[index].name = closure_name(function, position).map(text);
                closures.push(index);
            }
        }
        closures
    }
}

/// `position` is that of the instruction that makes the closure.
fn closure_name(function: &Prototype, position: usize) -> Option<&[u8]> {
    let register = function.code[position].a();
    let next = *function.code.get(position + 1)?;
    match next.op() {
        Op::GSET if next.a() == register => function.string(next.d()),
        Op::TSETS if next.a() == register => function.string(next.c()),
        Op::USETV if next.d() == register.into() => upvalue_name(function, next.a().into()),
        _ => function.local_name(position + 1, register),
    }
}

fn names_at(decompiler: Decompiler, position: usize) -> Vec<NameUse> {
    let function = decompiler.function;
    let instruction = function.code[position];
    let table_name = || read_name(function, decompiler.writer(position, instruction.b())?);
    let mut found = match instruction.op() {
        Op::GGET if is_only_tested(function, position) => {
            vec![(read_name(function, position), Usage::TestsGlobal)]
        }
        Op::GGET => vec![(read_name(function, position), Usage::ReadsGlobal)],
        Op::UGET | Op::TGETS => vec![(read_name(function, position), Usage::Reads)],
        Op::GSET => vec![(function.string(instruction.d()), Usage::SetsGlobal)],
        Op::KSTR => vec![(function.string(instruction.d()), Usage::Quotes)],
        Op::TSETS => {
            vec![(function.string(instruction.c()), Usage::Changes), (table_name(), Usage::Changes)]
        }
        Op::TSETV | Op::TSETB => vec![(table_name(), Usage::Changes)],
        op if op.sets_upvalue() => {
            vec![(upvalue_name(function, instruction.a().into()), Usage::Changes)]
        }
        _ => Vec::new(),
    };
    if instruction.op() == Op::TDUP
        && let Constant::Table(strings) = &function.constants[usize::from(instruction.d())]
    {
        found.extend(strings.iter().map(|string| (Some(&string[..]), Usage::Quotes)));
    }
    let line = function.lines[position];
    let name_use =
        |(name, usage): (Option<&[u8]>, _)| Some(NameUse { name: text(name?), usage, line });
    found.into_iter().filter_map(name_use).collect()
}

/// The global, upvalue or field that the instruction reads.
fn read_name(function: &Prototype, position: usize) -> Option<&[u8]> {
    let instruction = function.code[position];
    match instruction.op() {
        Op::GGET => function.string(instruction.d()),
        Op::TGETS => function.string(instruction.c()),
        Op::UGET => upvalue_name(function, instruction.d()),
        _ => None,
    }
}

fn upvalue_name(function: &Prototype, index: u16) -> Option<&[u8]> {
    Some(&function.upvalues.get(usize::from(index))?.name)
}

fn is_only_tested(function: &Prototype, position: usize) -> bool {
    let next = function.code[position + 1].op();
    next == Op::NOT || (Op::ISEQV..=Op::ISF).contains(&next)
}

fn text(bytes: &[u8]) -> String {
    readable(bytes).into_owned()
}
