//! Copies a stock tag into a map whose tag folders lack one.

use super::file::shape_named;
use super::space::Space;
use crate::tags::shapes::{Part, Shape};
use crate::tags::{Block, TagReference, made_up};
use crate::{Address, Memory, TagClass, TagId};

/// The path of the stock tag that stands in for an unknown one. Other classes are left blank.
pub fn stand_in_for(class: TagClass) -> Option<&'static str> {
    match class {
        // With a blank one, a biped would have no health.
        TagClass::COLLISION => Some(r"characters\cyborg\cyborg"),
        _ => made_up::usual_model(class),
    }
}

/// Gives the copy's address. The tags that it refers to are listed, and so looked for in the folders.
pub fn copy(
    stock: &Memory,
    data: Address,
    shape: &Shape,
    space: &mut Space,
) -> Result<Address, String> {
    copy_structs(stock, Block { count: 1, first: data }, shape, space)
}

fn copy_structs(
    stock: &Memory,
    source: Block,
    shape: &Shape,
    space: &mut Space,
) -> Result<Address, String> {
    let size = source.count * shape.size;
    let first = space.allocate(size as usize)?;
    space.memory.write_bytes(first, &stock.read_bytes(source.first, size as usize));
    for offset in (0..size).filter(|&offset| stock.is_modelled(source.first + offset)) {
        space.memory.mark_modelled(first + offset, 1);
    }
    for start in (0..size).step_by(shape.size as usize) {
        for &(offset, part) in &shape.parts {
            let from = source.first + start + offset;
            let to = first + start + offset;
            match part {
                Part::Reference => copy_reference(stock, from, to, space)?,
                Part::Block(name) => {
                    let block: Block = stock.read(from);
                    if block.count > 0 {
                        let first = copy_structs(stock, block, shape_named(name)?, space)?;
                        space.memory.write(to, Block { first, ..block });
                    }
                }
                _ => {}
            }
        }
    }
    Ok(first)
}

fn copy_reference(
    stock: &Memory,
    from: Address,
    to: Address,
    space: &mut Space,
) -> Result<(), String> {
    let reference: TagReference = stock.read(from);
    match stock.tags().path(reference.id).filter(|_| reference.path != Address::NULL) {
        Some(path) => {
            let own = space.refer(reference.class, &path)?;
            space.memory.write(to, own);
        }
        None => space.memory.write(to + TagReference::ID_OFFSET, TagId::NONE),
    }
    Ok(())
}
