//! From one assembly to another, as Picard's `LiftoverVcf` does it.

mod coordinates;
mod counts;
mod site;
mod survey;
mod variant;

pub use coordinates::{DEFAULT_RATIO, LiftCoordinates, checked_ratio};
pub use site::{Assemblies, fits_chain};
pub use survey::{LiftSurvey, Survey};
pub use variant::LiftVariant;
