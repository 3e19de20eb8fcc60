//! Functions that read, write and search the server's memory.

use glam::Vec3;
use sappsim_findings::Gap;
use sappsim_halo::Address;
use sappsim_halo::image::{self, Pattern, Scan};
use sappsim_halo::memory::Value as Stored;
use sappsim_sapp::Kind;

use super::access::Intent;
use super::{Context, Function};
use crate::raw::native::{Outcome, Returns, Value, nothing, one};
use crate::script::blame::Zero;

const MAX_STRING: usize = 1 << 20;
/// Where an unknown signature is found when that gap is answered the other way.
const SOME_CODE: Address = Address(image::BASE.0 + 0x1000);

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::new("read_bit(address: integer, bit: integer): integer", "One bit. A number above 7 reaches the following bytes.", read_bit),
    Function::new("read_byte(address: integer): integer", "8 bits, unsigned.", read::<u8>),
    Function::new("read_char(address: integer): integer", "8 bits, signed.", read::<i8>),
    Function::new("read_double(address: integer): number", "A 64-bit float.", read::<f64>),
    Function::new("read_dword(address: integer): integer", "32 bits, unsigned.", read::<u32>),
    Function::new("read_float(address: integer): number", "A 32-bit float.", read::<f32>),
    Function::new("read_int(address: integer): integer", "32 bits, signed.", read::<i32>),
    Function::new("read_short(address: integer): integer", "16 bits, signed.", read::<i16>),
    Function::new("read_string(address: integer): string", "Bytes up to a NUL.", read_string),
    Function::new("read_vector3d(address: integer): number, number, number", "Three 32-bit floats.", read_vector),
    Function::new("read_word(address: integer): integer", "16 bits, unsigned.", read::<u16>),
    Function::new("safe_read(enabled: boolean)", "While on, reading a bad address gives nil and no crash.", |call| { call.host.safe_read.set(call.arguments.is_truthy(0)); nothing() }),
    Function::new("safe_write(enabled: boolean)", "While on, code can be written, and writing a bad address gives `false` and no crash.", |call| { call.host.safe_write.set(call.arguments.is_truthy(0)); nothing() }),
    Function::new("sig_scan(signature: string): integer", "The address of a byte pattern in the code; 0 if it is not there.", scan),
    Function::new("write_bit(address: integer, bit: integer, value: integer): boolean", "One bit.", write_bit),
    Function::new("write_byte(address: integer, value: integer): boolean", "8 bits. Integers wrap.", |call| write(call, call.integer(1)? as u8)),
    Function::new("write_char(address: integer, value: integer): boolean", "8 bits.", |call| write(call, call.integer(1)? as u8)),
    Function::new("write_double(address: integer, value: number): boolean", "A 64-bit float.", |call| write(call, call.number(1)?)),
    Function::new("write_dword(address: integer, value: integer): boolean", "32 bits.", |call| write(call, call.unsigned(1)?)),
    Function::new("write_float(address: integer, value: number): boolean", "A 32-bit float.", |call| write(call, call.number(1)? as f32)),
    Function::new("write_int(address: integer, value: integer): boolean", "32 bits.", |call| write(call, call.unsigned(1)?)),
    Function::new("write_short(address: integer, value: integer): boolean", "16 bits.", |call| write(call, call.integer(1)? as u16)),
    Function::new("write_string(address: integer, value: string): boolean", "Bytes and a NUL.", write_string),
    Function::new("write_vector3d(address: integer, x: number, y: number, z: number): boolean", "Three 32-bit floats.", |call| write(call, call.vector(1)?)),
    Function::new("write_word(address: integer, value: integer): boolean", "16 bits.", |call| write(call, call.integer(1)? as u16)),
];

fn load<T: Stored>(call: &Context, offset: i64) -> Result<Option<T>, String> {
    call.access(Intent::Read, offset, T::SIZE, |memory, address| memory.read(address))
}

fn read<T: Stored + Into<Value>>(call: &Context) -> Outcome {
    one(load::<T>(call, 0)?)
}

fn write<T: Stored>(call: &Context, value: T) -> Outcome {
    one(call
        .access(Intent::Write, 0, T::SIZE, |memory, address| memory.write(address, value))?
        .is_some())
}

fn read_vector(call: &Context) -> Outcome {
    let vector = load::<Vec3>(call, 0)?;
    Ok(Returns::Several((0..3).map(|axis| vector.map(|vector| vector[axis]).into()).collect()))
}

/// The offset of the byte that holds the bit, and the bit's place in it.
fn bit_argument(call: &Context) -> Result<(i64, u32), String> {
    let bit = call.unsigned(1)? % 32;
    Ok(((bit / 8).into(), bit % 8))
}

fn read_bit(call: &Context) -> Outcome {
    let (offset, bit) = bit_argument(call)?;
    one(load::<u8>(call, offset)?.map(|byte| byte >> bit & 1))
}

fn write_bit(call: &Context) -> Outcome {
    let (offset, bit) = bit_argument(call)?;
    let is_set = if call.arguments.type_name(2) == "boolean" {
        call.arguments.is_truthy(2)
    } else {
        call.integer(2)? != 0
    };
    let written = call.access(Intent::Write, offset, 1, |memory, address| {
        memory.write(address, memory.read::<u8>(address) & !(1 << bit) | u8::from(is_set) << bit);
    });
    one(written?.is_some())
}

fn read_string(call: &Context) -> Outcome {
    one(call
        .access(Intent::Read, 0, 1, |memory, address| memory.read_c_string(address, MAX_STRING))?)
}

fn write_string(call: &Context) -> Outcome {
    let bytes = [call.bytes(1)?, &[0]].concat();
    one(call
        .access(Intent::Write, 0, bytes.len(), |memory, address| {
            memory.write_bytes(address, &bytes)
        })?
        .is_some())
}

fn scan(call: &Context) -> Outcome {
    let text = call.text(0)?;
    let Some(pattern) = Pattern::parse(&text) else {
        return call.zero(Zero::Other(format!(
            "sig_scan('{text}') was 0 because that is not pairs of hex digits or ??"
        )));
    };
    match call.server.with(|state| state.image.scan(&state.memory, &pattern)) {
        Scan::Found(address) => one(address.0),
        Scan::Absent => call.zero(Zero::Other(format!(
            "sig_scan('{text}') was 0 because this server's code does not hold it now"
        ))),
        Scan::Unknown => {
            call.server.report(
                Kind::UnknownSignature,
                format!("sig_scan('{text}'): sappsim does not know this signature, and gives 0"),
            );
            call.script.blame().note_gap(Gap::Signature, &format!("the signature {text}"));
            if call.server.gaps.is_answered_otherwise(Gap::Signature) {
                return one(SOME_CODE.0);
            }
            call.zero(Zero::Gap(format!(
                "sig_scan('{text}') was 0 because sappsim does not know that signature"
            )))
        }
    }
}
