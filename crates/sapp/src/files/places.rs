//! locations.txt and areas.txt.

use glam::Vec3;

use super::row::Row;

/// A named point, which SAPP calls a location.
#[derive(Clone, Debug)]
pub(crate) struct Spot {
    pub map: String,
    pub name: String,
    pub position: Vec3,
}

#[derive(Clone, Debug)]
pub(crate) struct Area {
    pub map: String,
    pub name: String,
    pub region: Region,
}

/// A location or an area.
pub(crate) trait Place: Row {
    fn map(&self) -> &str;
    fn name(&self) -> &str;

    fn is_on(&self, map: &str) -> bool {
        self.map().eq_ignore_ascii_case(map)
    }

    fn is(&self, map: &str, name: &str) -> bool {
        self.is_on(map) && self.name().to_lowercase() == name.to_lowercase()
    }
}

impl Place for Spot {
    fn map(&self) -> &str {
        &self.map
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl Place for Area {
    fn map(&self) -> &str {
        &self.map
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl Area {
    pub fn contains(&self, map: &str, point: Vec3) -> bool {
        self.is_on(map) && self.region.contains(point)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Region {
    Sphere { center: Vec3, radius: f32 },
    Cuboid([Vec3; 2]),
}

impl Region {
    pub fn center(&self) -> Vec3 {
        match *self {
            Self::Sphere { center, .. } => center,
            Self::Cuboid([one, other]) => one.midpoint(other),
        }
    }

    pub fn contains(&self, point: Vec3) -> bool {
        match *self {
            Self::Sphere { center, radius } => center.distance(point) <= radius,
            Self::Cuboid([one, other]) => {
                point.cmpge(one.min(other)).all() && point.cmple(one.max(other)).all()
            }
        }
    }
}

fn parse_point(text: &str) -> Option<Vec3> {
    let numbers: Option<Vec<f32>> = text.split_whitespace().map(|it| it.parse().ok()).collect();
    Some(Vec3::from_array(numbers?.try_into().ok()?)).filter(|point| point.is_finite())
}

fn point_text(Vec3 { x, y, z }: Vec3) -> String {
    format!("{x:.2} {y:.2} {z:.2}")
}

impl Row for Spot {
    const FILE: &str = r"sapp\locations.txt";
    const IS_SHARED: bool = true;
    const FORM: &str = "map:name:x y z";

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let [map, name, point] = line.split(':').map(str::trim).collect::<Vec<_>>()[..] else {
            return Err(None);
        };
        Ok(Self { map: map.into(), name: name.into(), position: parse_point(point).ok_or(None)? })
    }

    fn to_line(&self) -> String {
        format!("{}:{}:{}", self.map, self.name, point_text(self.position))
    }
}

impl Row for Area {
    const FILE: &str = r"sapp\areas.txt";
    const IS_SHARED: bool = true;
    const FORM: &str = "map:name:sphere:x y z:radius or map:name:cuboid:x y z:x y z";

    /// It is not known whether the name or the shape comes first, so both are read.
    fn parse(line: &str) -> Result<Self, Option<String>> {
        let [map, one, other, point, extent] =
            line.split(':').map(str::trim).collect::<Vec<_>>()[..]
        else {
            return Err(None);
        };
        let point = parse_point(point).ok_or(None)?;
        let (shape, region) = match extent.parse::<f32>() {
            Ok(radius) if radius.is_finite() => {
                ("sphere", Region::Sphere { center: point, radius })
            }
            _ => ("cuboid", Region::Cuboid([point, parse_point(extent).ok_or(None)?])),
        };
        let named =
            [(one, other), (other, one)].into_iter().find(|it| it.1.eq_ignore_ascii_case(shape));
        Ok(Self { map: map.into(), name: named.ok_or(None)?.0.into(), region })
    }

    fn to_line(&self) -> String {
        let shape = match self.region {
            Region::Sphere { center, radius } => {
                format!("sphere:{}:{radius:.2}", point_text(center))
            }
            Region::Cuboid(corners) => format!("cuboid:{}", corners.map(point_text).join(":")),
        };
        format!("{}:{}:{shape}", self.map, self.name)
    }
}
