//! Puts the side file's objects on the map, and makes some up for labels that have none.

use glam::{Quat, Vec3};
use sappsim_halo::ObjectId;

use super::Run;
use super::space::{Pose, Shape};
use crate::problem::{ProblemKind, Span};
use crate::program::Value;
use crate::settings::{Placement, Team};
use crate::unset::Extra;

const USUAL_TYPE: &str = "hill_marker";
/// The radius, top and bottom of an object that is made up.
const USUAL_ZONE: [i16; 3] = [25, 20, 10];
/// Gametypes look for one object of each team, for neutral ones, and for a sequence.
const USUAL_TEAMS: [Team; 4] = [Team::Red, Team::Blue, Team::Neutral, Team::Neutral];

impl Run<'_> {
    pub(super) fn furnish_map(&mut self) {
        let script = self.script.clone();
        let given = || script.settings.object.iter().map(toml::Spanned::get_ref);
        for placement in given() {
            if let Err(cause) = self.place(placement) {
                self.span = Span::default();
                self.report_once(ProblemKind::SuspectCode, ("placement", 0), |_| {
                    format!("an object of the side file is not placed: {cause}")
                });
            }
        }
        if !self.places_labels {
            return;
        }
        let furnished: Vec<_> =
            given().filter_map(|it| script.find_label(it.label.as_deref()?).ok()).collect();
        for index in (0..script.labels.len()).filter(|&index| !furnished.contains(&(index as u8))) {
            self.furnish_label(index);
        }
    }

    fn furnish_label(&mut self, index: usize) {
        let script = self.script.clone();
        let Some(label) = script.labels[index].as_ref().filter(|it| it.is_looked_for) else {
            return;
        };
        let guess = &script.label_guesses[index];
        let is_for_any_object = label.name.is_none() && !label.is_undescribed;
        if guess.is_made_by_script || is_for_any_object {
            return;
        }
        let usual = (0..).zip(USUAL_TEAMS).map(|(spawn_sequence, team)| Extra {
            spawn_sequence,
            team: team as u8,
            kind: None,
        });
        let mut places = self.spread_places(index);
        self.engine.with(|state| places.extend(state.spawn_points().skip(index)));
        let all = usual.chain(guess.extras.iter().copied());
        for (Extra { spawn_sequence, team, kind }, position) in all.zip(places.into_iter().cycle())
        {
            let guessed = guess.kind.or(kind).and_then(|kind| script.types.get(usize::from(kind)));
            let made = self.place(&Placement {
                kind: label.kind.as_ref().or(guessed).cloned(),
                at: position.to_array().into(),
                spawn_sequence: label.spawn_sequence.unwrap_or(spawn_sequence),
                cylinder: Some(USUAL_ZONE),
                ..Placement::default()
            });
            if let Some(body) = made.ok().and_then(|made| self.body(made)) {
                body.label = Some(index as u8);
                body.team = Value::Team(label.team.map_or(team, |team| team as u8));
            }
        }
    }

    /// Two spawn points that are far apart, then two between them. Each label gets others.
    fn spread_places(&self, label: usize) -> Vec<Vec3> {
        let mut points: Vec<_> = self.engine.with(|state| state.spawn_points().collect());
        let Some(&first) = points.first() else { return points };
        points.sort_by(|one, other| one.distance(first).total_cmp(&other.distance(first)));
        let count = points.len();
        let shift = label % points.len().div_ceil(4);
        [shift, count - 1 - shift, (count / 2 + shift) % count, count / 2 - shift.min(count / 2)]
            .map(|place| points[place])
            .into()
    }

    pub(super) fn place(&mut self, placement: &Placement) -> Result<ObjectId, String> {
        placement.check()?;
        // A list of the script's own may lack the usual type.
        let usual = || Ok(self.script.type_index(USUAL_TYPE).unwrap_or(0));
        let kind =
            placement.kind.as_deref().map_or_else(usual, |name| self.script.find_type(name))?;
        let label =
            placement.label.as_deref().map(|name| self.script.find_label(name)).transpose()?;
        let position = self.engine.with(|state| match placement.at[..] {
            [x, y, z] => Ok(Vec3::new(x, y, z)),
            [x, y] => {
                state.level.ground_at(x, y).ok_or(format!("there is no ground at [{x}, {y}]"))
            }
            _ => state.spawn_points().next().ok_or("the map has no spawn point".into()),
        })?;
        let pose =
            Pose { position, rotation: Quat::from_rotation_z(placement.facing.to_radians()) };
        let made = self.create(kind, pose).ok_or("the world has no room for it")?;
        let shapes = [
            ("sphere", placement.sphere.as_ref().map(std::slice::from_ref)),
            ("cylinder", placement.cylinder.as_ref().map(|sizes| &sizes[..])),
            ("box", placement.cuboid.as_ref().map(|sizes| &sizes[..])),
        ];
        let shape = shapes.into_iter().find_map(|(kind, sizes)| {
            Some(Shape::new(kind, &sizes?.iter().map(|&it| it.into()).collect::<Vec<_>>()))
        });
        if let Some(body) = self.body(made) {
            body.label = label;
            body.name = placement.name.clone();
            body.spawn_sequence = placement.spawn_sequence;
            body.team = Value::Team(placement.team.unwrap_or(Team::Neutral) as u8);
            body.shape = shape.unwrap_or(Shape::None);
            body.is_kept_for_good = true;
        }
        self.keep_from_collection(made, true);
        Ok(made)
    }
}
