//! Adds probes to a chunk. Its lines, its variables' names and its errors stay as they were.
//!
//! Every function gets one more upvalue: the chunk's table of probes, which `probes.lua` makes.
//! A segment's probe sets that table's entry. A comparison's probe calls a recorder with the two
//! operands, unless its entry is set. Probes use only registers above the function's own.

use std::ops::Range;

use super::dump::{Constant, Dump, Prototype, Upvalue};
use super::instruction::{Instruction, Op};
use super::segments::{self, can_probe_before};

/// The table's entries that hold the recorders. The segments' entries follow, then the comparisons'.
const COMPARE: u8 = 0;
const LOOK_UP: u8 = 1;
const MEASURE: u8 = 2;
const FIRST_SEGMENT: u32 = 3;

/// LuaJIT allows a function no more.
const MAX_REGISTERS: u8 = 250;
/// For a recorder, its frame and its three arguments.
const PROBE_REGISTERS: u8 = 5;

pub struct Instrumented {
    pub bytecode: Vec<u8>,
    /// How many entries the table of probes needs.
    pub table_size: u32,
    /// The line on which each segment starts.
    first_lines: Vec<u32>,
    /// The line of each probe that calls a recorder. Their entries follow the segments'.
    recorded_lines: Vec<u32>,
}

impl Instrumented {
    pub fn line_of_recorder(&self, entry: u32) -> Option<u32> {
        let number = entry.checked_sub(FIRST_SEGMENT + self.first_lines.len() as u32)?;
        self.recorded_lines.get(number as usize).copied()
    }

    /// The number and the first line of the segment that has this entry in the table.
    pub fn segment_of(&self, entry: u32) -> Option<(u32, u32)> {
        let number = entry.checked_sub(FIRST_SEGMENT)?;
        Some((number, *self.first_lines.get(number as usize)?))
    }
}

/// Segments are numbered as [`Program`](super::Program) numbers them.
pub fn instrument(original: &Dump) -> Instrumented {
    let mut dump = original.clone();
    let top_level = dump.functions.len() - 1;
    let split = |(index, function)| segments::split(function, index != top_level);
    let segments: Vec<_> = original.functions.iter().enumerate().map(split).collect();
    let mut next_segment = FIRST_SEGMENT;
    let mut next_comparison = FIRST_SEGMENT + segments.iter().map(Vec::len).sum::<usize>() as u32;
    let mut first_lines = Vec::new();
    let mut recorded_lines = Vec::new();
    for (function, segments) in dump.functions.iter_mut().zip(&segments) {
        first_lines.extend(segments.iter().map(|segment| function.lines[segment.start]));
        let writer = Writer {
            probed: function.clone(),
            table: function.upvalues.len() as u16,
            base: function.frame_size,
            argument_offset: original.argument_offset(),
            next_comparison: &mut next_comparison,
            recorded_lines: &mut recorded_lines,
            line: 0,
        };
        // A function that is too large for probes runs without them.
        if let Some(probed) = writer.write(function, segments, next_segment) {
            *function = probed;
        }
        next_segment += segments.len() as u32;
    }
    pass_table_down(&mut dump, top_level, 0);
    Instrumented {
        bytecode: dump.write(),
        table_size: next_comparison,
        first_lines,
        recorded_lines,
    }
}

/// `source` is the enclosing function's upvalue that holds the table.
fn pass_table_down(dump: &mut Dump, index: usize, source: u16) {
    let function = &mut dump.functions[index];
    let own = function.upvalues.len() as u16;
    function.upvalues.push(Upvalue { source, name: b"(probes)".into() });
    let inner = function.constants.iter().filter_map(|constant| match constant {
        Constant::Function(inner) => Some(*inner),
        _ => None,
    });
    for inner in inner.collect::<Vec<_>>() {
        pass_table_down(dump, inner, own);
    }
}

struct Writer<'a> {
    probed: Prototype,
    /// The upvalue that holds the table of probes.
    table: u16,
    /// The first register that is ours.
    base: u8,
    argument_offset: u8,
    next_comparison: &'a mut u32,
    recorded_lines: &'a mut Vec<u32>,
    line: u32,
}

impl Writer<'_> {
    fn write(
        mut self,
        original: &Prototype,
        segments: &[Range<usize>],
        first_entry: u32,
    ) -> Option<Prototype> {
        self.probed.frame_size = self.base.checked_add(PROBE_REGISTERS)?;
        if self.probed.frame_size > MAX_REGISTERS {
            return None;
        }
        self.probed.code.clear();
        self.probed.lines.clear();
        // For each of the original's instructions: where its probes start, and where it stands itself.
        let mut starts = Vec::new();
        let mut places = Vec::new();
        for (entry, segment) in (first_entry..).zip(segments) {
            for position in segment.clone() {
                let instruction = original.code[position];
                self.line = original.lines[position];
                starts.push(self.probed.code.len());
                if position == segment.start && can_probe_before(original, position) {
                    self.probe_segment(entry)?;
                }
                self.probe_comparison(instruction)?;
                places.push(self.probed.code.len());
                self.emit(instruction);
            }
        }
        starts.push(self.probed.code.len());

        for (position, instruction) in original.code.iter().enumerate() {
            if let Some(target) = instruction.target(position) {
                let place = places[position];
                self.probed.code[place] = instruction.with_target(place, starts[target])?;
            }
        }
        let moved = |bound: usize| if bound == 0 { 0 } else { starts[bound - 1] + 1 };
        for variable in &mut self.probed.variables {
            variable.start = moved(variable.start);
            variable.end = moved(variable.end);
        }
        Some(self.probed)
    }

    fn emit(&mut self, instruction: Instruction) {
        self.probed.code.push(instruction);
        self.probed.lines.push(self.line);
    }

    /// `probes[entry] = probes`
    fn probe_segment(&mut self, entry: u32) -> Option<()> {
        let table = self.base;
        self.emit(Instruction::ad(Op::UGET, table, self.table));
        if let Ok(entry) = u8::try_from(entry) {
            self.emit(Instruction::abc(Op::TSETB, table, table, entry));
        } else {
            self.load_number(table + 1, entry)?;
            self.emit(Instruction::abc(Op::TSETV, table, table, table + 1));
        }
        Some(())
    }

    /// `if not probes[entry] then probes[recorder](entry, first, second) end`
    fn probe_comparison(&mut self, probed: Instruction) -> Option<()> {
        let (recorder, first, load_second, second) = match probed.op() {
            Op::ISEQV | Op::ISNEV => (COMPARE, probed.a(), Op::MOV, probed.d()),
            Op::ISEQS | Op::ISNES => (COMPARE, probed.a(), Op::KSTR, probed.d()),
            Op::ISEQN | Op::ISNEN => (COMPARE, probed.a(), Op::KNUM, probed.d()),
            Op::LEN => (MEASURE, probed.d() as u8, Op::MOV, probed.d()),
            Op::TGETV => (LOOK_UP, probed.c(), Op::MOV, probed.b().into()),
            _ => return Some(()),
        };
        let entry = *self.next_comparison;
        *self.next_comparison += 1;
        self.recorded_lines.push(self.line);
        let table = self.base;
        let arguments = table + self.argument_offset;
        self.emit(Instruction::ad(Op::UGET, table, self.table));
        self.load_number(arguments, entry)?;
        self.emit(Instruction::abc(Op::TGETV, arguments + 1, table, arguments));
        self.emit(Instruction::ad(Op::IST, 0, (arguments + 1).into()));
        let call = [
            Instruction::abc(Op::TGETB, table, table, recorder),
            Instruction::ad(Op::MOV, arguments + 1, first.into()),
            Instruction::ad(load_second, arguments + 2, second),
            // B and C are one more than the counts of results and arguments.
            Instruction::abc(Op::CALL, table, 1, 4),
        ];
        self.emit(Instruction::ad(Op::JMP, self.base, 0).with_target(0, 1 + call.len())?);
        for instruction in call {
            self.emit(instruction);
        }
        Some(())
    }

    fn load_number(&mut self, register: u8, number: u32) -> Option<()> {
        if let Ok(short) = i16::try_from(number) {
            self.emit(Instruction::ad(Op::KSHORT, register, short as u16));
        } else {
            let index = u16::try_from(self.probed.numbers.len()).ok()?;
            self.probed.numbers.push(number.into());
            self.emit(Instruction::ad(Op::KNUM, register, index));
        }
        Some(())
    }
}
