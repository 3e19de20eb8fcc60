//! Reads and writes what `string.dump` gives, with its debug information.
//!
//! Positions count a function's instructions from 0. LuaJIT's own count from 1, after a header.

use super::instruction::Instruction;

const SIGNATURE: &[u8] = b"\x1BLJ\x02";
/// A flag of the dump: a call's frame takes two registers.
const TWO_SLOT_FRAMES: u32 = 0x08;
/// A variable whose name is one byte below this is one of a `for` loop's hidden ones.
const FIRST_NAME_BYTE: u8 = 7;

/// The tags of constants, and of the entries of a table constant. A string's is its length more.
mod tag {
    pub const FUNCTION: u32 = 0;
    pub const TABLE: u32 = 1;
    pub const COMPLEX: u32 = 4;
    pub const STRING: u32 = 5;
    pub const INTEGER_ENTRY: u32 = 3;
    pub const FLOAT_ENTRY: u32 = 4;
}

#[derive(Clone)]
pub struct Dump {
    flags: u32,
    name: Vec<u8>,
    /// Each comes after those that it contains, so the top level is the last.
    pub functions: Vec<Prototype>,
}

/// One function's code.
#[derive(Clone)]
pub struct Prototype {
    flags: u8,
    parameter_count: u8,
    /// How many registers it uses.
    pub frame_size: u8,
    pub code: Vec<Instruction>,
    /// For each instruction.
    pub lines: Vec<u32>,
    pub upvalues: Vec<Upvalue>,
    /// In the order in which instructions number them.
    pub constants: Vec<Constant>,
    /// The same, as they are written back.
    constant_bytes: Vec<u8>,
    pub numbers: Vec<f64>,
    /// 0 for the top level.
    pub first_line: u32,
    line_count: u32,
    pub variables: Vec<Variable>,
}

#[derive(Clone)]
pub struct Upvalue {
    /// The enclosing function's upvalue or, with the top bit set, its register.
    pub source: u16,
    pub name: Vec<u8>,
}

#[derive(Clone)]
pub enum Constant {
    /// Its place in [`Dump::functions`].
    Function(usize),
    /// The strings among a table constructor's constant keys and values.
    Table(Vec<Vec<u8>>),
    String(Vec<u8>),
    Cdata,
}

/// A local variable. Its bounds are LuaJIT's, which count from 1; a parameter starts at 0.
#[derive(Clone)]
pub struct Variable {
    name: Vec<u8>,
    pub start: usize,
    pub end: usize,
}

impl Dump {
    /// `None` unless it is what our LuaJIT writes.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader(bytes.strip_prefix(SIGNATURE)?);
        let flags = reader.number()?;
        let name = reader.counted_bytes()?.to_vec();
        let mut functions = Vec::new();
        let mut unclaimed = Vec::new();
        loop {
            let body = reader.counted_bytes()?;
            if body.is_empty() {
                return Some(Self { flags, name, functions });
            }
            functions.push(Prototype::read(Reader(body), &mut unclaimed)?);
            unclaimed.push(functions.len() - 1);
        }
    }

    pub fn write(&self) -> Vec<u8> {
        let mut bytes = SIGNATURE.to_vec();
        put_number(&mut bytes, self.flags.into());
        put_counted(&mut bytes, &self.name);
        for function in &self.functions {
            put_counted(&mut bytes, &function.write());
        }
        bytes.push(0);
        bytes
    }

    /// How far above a called function's register its first argument is.
    pub fn argument_offset(&self) -> u8 {
        if self.flags & TWO_SLOT_FRAMES == 0 { 1 } else { 2 }
    }
}

impl Prototype {
    /// `unclaimed` are the functions that have been read, and that no other contains yet.
    fn read(mut reader: Reader, unclaimed: &mut Vec<usize>) -> Option<Self> {
        let &[flags, parameter_count, frame_size, upvalue_count] = reader.bytes(4)? else {
            return None;
        };
        let constant_count = reader.number()?;
        let number_count = reader.number()?;
        let code_length = reader.number()?;
        let _debug_size = reader.number()?;
        let first_line = reader.number()?;
        let line_count = reader.number()?;
        let code = reader.list(code_length, |it| Some(Instruction(it.unsigned(4)?)))?;
        let sources = reader.list(upvalue_count.into(), |it| Some(it.unsigned(2)? as u16))?;

        let before = reader.0;
        let mut constants = reader.list(constant_count, |it| it.constant(unclaimed))?;
        constants.reverse();
        let constant_bytes = before[..before.len() - reader.0.len()].to_vec();
        let numbers = reader.list(number_count, Reader::float)?;

        let width = line_width(line_count);
        let lines = reader.list(code_length, |it| Some(first_line + it.unsigned(width)?))?;
        let mut upvalues = Vec::new();
        for source in sources {
            upvalues.push(Upvalue { source, name: reader.name()? });
        }
        Some(Self {
            flags,
            parameter_count,
            frame_size,
            code,
            lines,
            upvalues,
            constants,
            constant_bytes,
            numbers,
            first_line,
            line_count,
            variables: reader.variables()?,
        })
    }

    fn write(&self) -> Vec<u8> {
        let debug = self.write_debug_information();
        let mut bytes =
            vec![self.flags, self.parameter_count, self.frame_size, self.upvalues.len() as u8];
        for count in [self.constants.len(), self.numbers.len(), self.code.len(), debug.len()] {
            put_number(&mut bytes, count as u64);
        }
        put_number(&mut bytes, self.first_line.into());
        put_number(&mut bytes, self.line_count.into());
        bytes.extend(self.code.iter().flat_map(|instruction| instruction.0.to_le_bytes()));
        bytes.extend(self.upvalues.iter().flat_map(|upvalue| upvalue.source.to_le_bytes()));
        bytes.extend(&self.constant_bytes);
        for &number in &self.numbers {
            put_float(&mut bytes, number);
        }
        bytes.extend(debug);
        bytes
    }

    fn write_debug_information(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for line in &self.lines {
            bytes.extend(&(line - self.first_line).to_le_bytes()[..line_width(self.line_count)]);
        }
        for upvalue in &self.upvalues {
            bytes.extend(&upvalue.name);
            bytes.push(0);
        }
        let mut last_start = 0;
        for variable in &self.variables {
            bytes.extend(&variable.name);
            if !variable.is_hidden() {
                bytes.push(0);
            }
            put_number(&mut bytes, (variable.start - last_start) as u64);
            put_number(&mut bytes, (variable.end - variable.start) as u64);
            last_start = variable.start;
        }
        bytes.push(0);
        bytes
    }

    pub fn last_line(&self) -> u32 {
        self.first_line + self.line_count
    }

    pub fn string(&self, index: impl Into<usize>) -> Option<&[u8]> {
        match self.constants.get(index.into())? {
            Constant::String(text) => Some(text),
            _ => None,
        }
    }

    /// The name of the local variable that is in `register` when the instruction at `position` runs.
    pub fn local_name(&self, position: usize, register: u8) -> Option<&[u8]> {
        let is_live = |it: &&Variable| (it.start..it.end).contains(&(position + 1));
        let variable = self.variables.iter().filter(is_live).nth(register.into())?;
        (!variable.is_hidden()).then_some(&variable.name)
    }
}

impl Variable {
    fn is_hidden(&self) -> bool {
        self.name[0] < FIRST_NAME_BYTE
    }
}

/// In bytes.
fn line_width(line_count: u32) -> usize {
    match line_count {
        ..0x100 => 1,
        0x100..0x1_0000 => 2,
        _ => 4,
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.number()?;
        self.bytes(count as usize)
    }

    /// Little-endian.
    fn unsigned(&mut self, width: usize) -> Option<u32> {
        Some(self.bytes(width)?.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// ULEB128.
    fn wide_number(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.unsigned(1)?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn number(&mut self) -> Option<u32> {
        self.wide_number()?.try_into().ok()
    }

    fn list<T>(
        &mut self,
        count: u32,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    /// The lowest bit says whether it is a float, whose upper half then follows.
    fn float(&mut self) -> Option<f64> {
        let first = self.wide_number()?;
        let low = first >> 1;
        if first & 1 == 0 {
            return Some((low as i32).into());
        }
        Some(f64::from_bits(self.wide_number()? << 32 | low))
    }

    fn name(&mut self) -> Option<Vec<u8>> {
        let length = self.0.iter().position(|&byte| byte == 0)?;
        Some(self.bytes(length + 1)?[..length].to_vec())
    }

    fn constant(&mut self, unclaimed: &mut Vec<usize>) -> Option<Constant> {
        Some(match self.number()? {
            tag::FUNCTION => Constant::Function(unclaimed.pop()?),
            tag::TABLE => Constant::Table(self.table_strings()?),
            kind @ tag::STRING.. => Constant::String(self.string(kind)?),
            kind => {
                self.list(if kind == tag::COMPLEX { 4 } else { 2 }, Self::number)?;
                Constant::Cdata
            }
        })
    }

    fn string(&mut self, kind: u32) -> Option<Vec<u8>> {
        Some(self.bytes((kind - tag::STRING) as usize)?.to_vec())
    }

    fn table_strings(&mut self) -> Option<Vec<Vec<u8>>> {
        let array_length = self.number()?;
        let pair_count = self.number()?;
        let mut strings = Vec::new();
        for _ in 0..array_length + 2 * pair_count {
            match self.number()? {
                kind @ tag::STRING.. => strings.push(self.string(kind)?),
                tag::INTEGER_ENTRY => _ = self.number()?,
                tag::FLOAT_ENTRY => _ = self.list(2, Self::number)?,
                _ => {}
            }
        }
        Some(strings)
    }

    fn variables(&mut self) -> Option<Vec<Variable>> {
        let mut variables = Vec::new();
        let mut start = 0;
        loop {
            let name = match *self.0.first()? {
                0 => return Some(variables),
                1..FIRST_NAME_BYTE => self.bytes(1)?.to_vec(),
                _ => self.name()?,
            };
            start += self.number()? as usize;
            variables.push(Variable { name, start, end: start + self.number()? as usize });
        }
    }
}

fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn put_counted(bytes: &mut Vec<u8>, content: &[u8]) {
    put_number(bytes, content.len() as u64);
    bytes.extend(content);
}

fn put_float(bytes: &mut Vec<u8>, number: f64) {
    let integer = number as i32;
    if f64::from(integer).to_bits() == number.to_bits() {
        put_number(bytes, u64::from(integer as u32) << 1);
    } else {
        put_number(bytes, (number.to_bits() & 0xFFFF_FFFF) << 1 | 1);
        put_number(bytes, number.to_bits() >> 32);
    }
}
