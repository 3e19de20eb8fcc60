//! Where objects are, how they are turned, and what they are attached to.

use glam::{Vec2, Vec3};
use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::object;

use super::Parameter::{Boolean, Offset, Word};
use super::{Call, Function, OBJECT, Owner, Parameter, done, number, truth};
use crate::game::{Pose, Run, Shape, heading_toward};
use crate::names::Names;
use crate::program::{Type, Value};

const OWNER: Owner = Owner::Value(Type::Object);
const FRAMES: Names = Names::new("a frame of reference", "relative absolute");
/// Scripts measure in tenths of a world unit.
const TENTHS: f32 = 10.0;
/// In world units a tick.
const PUSH_SPEEDS: [f32; 2] = [0.06, 0.1];

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::action(OWNER, "shape_contains", &[OBJECT], "It tests the other's pivot, or that of what it is attached to. A biped's is at its feet.", |run, call| truth(run.contains(call.owner.object()?, call.object(0)?))).condition(),
    Function::action(OWNER, "is_out_of_bounds", &[], "Beside or below the map, or inside a kill boundary.", is_out_of_bounds).condition(),
    Function::action(OWNER, "set_shape set_boundary", &[Parameter::Shape], "A box's length is along the object's forward axis.", set_shape),
    Function::action(OWNER, "get_distance_to", &[OBJECT], "", distance).giving(Type::Number),
    Function::action(OWNER, "get_speed", &[], "", speed).giving(Type::Number),
    Function::action(OWNER, "get_orientation", &[], "", orientation).giving(Type::Number),
    Function::action(OWNER, "attach_to", &[OBJECT, Offset, Offset, Offset, Word(FRAMES)], "It follows the other's pivot, and no node of a model.", attach),
    Function::action(OWNER, "detach", &[], "It also puts a rider out, and drops a held weapon.", |run, call| done(run.detach(call.owner.object()?))),
    Function::action(OWNER, "copy_rotation_from", &[OBJECT, Boolean], "An attached object does not turn. What is attached to this one is moved by its scale.", copy_rotation),
    Function::action(OWNER, "face_toward", &[OBJECT, Offset, Offset, Offset], "The offset turns with the other's heading. Pitch and roll are kept.", face_toward),
    Function::action(OWNER, "push_upward apply_upward_impulse", &[], "", push_upward),
];

fn is_out_of_bounds(run: &mut Run, call: &Call) -> Option<Value> {
    let id = call.owner.object()?;
    let position = run.position(id)?;
    let zones = run.boundaries.clone();
    truth(
        run.engine.with(|state| state.level.is_outside(position))
            || zones.into_iter().any(|zone| zone != id && run.contains(zone, id)),
    )
}

fn set_shape(run: &mut Run, call: &Call) -> Option<Value> {
    run.body(call.owner.object()?)?.shape =
        Shape::new(call.word(0), &[1, 2, 3, 4].map(|at| call.number(at)));
    None
}

fn distance(run: &mut Run, call: &Call) -> Option<Value> {
    let (from, to) = (run.position(call.owner.object()?)?, run.position(call.object(0)?)?);
    // Rounding must not make a whole distance the next one up.
    number(((from.distance(to) * TENTHS - 1e-3).ceil() as i32).max(1))
}

fn speed(run: &mut Run, call: &Call) -> Option<Value> {
    let mover = run.outermost(call.owner.object()?);
    let velocity =
        run.on_object(Value::Object(mover), |state, it| state.get(it, object::VELOCITY))?;
    number((velocity.length() * TICKS_PER_SECOND as f32 * TENTHS).round() as i32)
}

fn orientation(run: &mut Run, call: &Call) -> Option<Value> {
    let up = run.pose(call.owner.object()?)?.rotation.inverse() * Vec3::Z;
    let sides = (1..).zip([Vec3::Z, Vec3::NEG_Y, Vec3::NEG_X, Vec3::X, Vec3::Y, Vec3::NEG_Z]);
    sides
        .max_by(|one, other| one.1.dot(up).total_cmp(&other.1.dot(up)))
        .map(|side| Value::Number(side.0))
}

fn attach(run: &mut Run, call: &Call) -> Option<Value> {
    let (child, parent) = (call.owner.object()?, call.object(0)?);
    let basis = run.pose(parent)?;
    let offset =
        if call.word(4) == "relative" { basis.rotation * call.offset(1) } else { call.offset(1) };
    done(run.attach(child, parent, basis.position + offset))
}

fn copy_rotation(run: &mut Run, call: &Call) -> Option<Value> {
    let id = call.owner.object()?;
    let (own, other) = (run.pose(id)?, run.pose(call.object(0)?)?);
    if run.body(id)?.attachment.is_some() {
        return done(run.move_children(id));
    }
    let rotation = if call.is_true(1) { other.rotation } else { other.heading() };
    done(run.set_pose(id, Pose { rotation, ..own }))
}

fn face_toward(run: &mut Run, call: &Call) -> Option<Value> {
    let id = call.owner.object()?;
    let (own, other) = (run.pose(id)?, run.pose(call.object(0)?)?);
    let way = other.position - own.position + other.heading() * call.offset(1);
    let rotation = heading_toward(way.truncate())? * own.heading().inverse() * own.rotation;
    done(run.set_pose(id, Pose { rotation, ..own }))
}

fn push_upward(run: &mut Run, call: &Call) -> Option<Value> {
    let lean = Vec2::from_angle(run.random.f32() * std::f32::consts::TAU) * run.random.f32() * 0.4;
    let push =
        lean.extend(1.0) * (PUSH_SPEEDS[0] + (PUSH_SPEEDS[1] - PUSH_SPEEDS[0]) * run.random.f32());
    let is_fixed =
        matches!(run.body(call.owner.object()?)?.build, crate::object_types::Build::Fixture);
    truth(!is_fixed)?;
    done(run.on_object(call.owner, |state, it| {
        state.update(it, object::VELOCITY, |velocity| velocity + push);
        state.set_flag(it, object::AT_REST, false);
    }))
}
