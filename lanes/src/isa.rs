//! Which instruction set runs.

use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    #[default]
    Portable,
    Avx2,
    Avx512,
}

impl Level {
    const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    /// As `TEPUI_CPU` spells it.
    #[inline]
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn is_supported(self) -> bool {
        macro_rules! has {
            ($($feature:tt),*) => { $(std::arch::is_x86_feature_detected!($feature))&&* };
        }
        match self {
            Self::Portable => true,
            Self::Avx2 => has!("avx2", "fma", "f16c", "bmi1", "bmi2", "lzcnt", "popcnt"),
            Self::Avx512 => Self::Avx2.is_supported() && has!("avx512f", "avx512bw", "avx512dq", "avx512vl"),
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn is_supported(self) -> bool {
        self == Self::Portable
    }
}

/// Proof that this CPU runs a [`Level`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Isa(Level);

impl Isa {
    pub const PORTABLE: Self = Self(Level::Portable);

    /// Every instruction set of this CPU, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Level::ALL.into_iter().filter(|level| level.is_supported()).map(Self)
    }

    /// The widest one that `TEPUI_CPU` allows.
    pub fn current() -> Self {
        static CHOSEN: OnceLock<Isa> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let cap = cap_from_environment();
            Self::available().filter(|isa| isa.0 <= cap).last().unwrap_or(Self::PORTABLE)
        })
    }

    #[inline]
    pub fn level(self) -> Level {
        self.0
    }

    #[inline]
    pub fn lanes(self) -> usize {
        4 << self.0 as usize
    }

    /// Runs plain loops with this instruction set. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        crate::dispatch!(self, S => work())
    }
}

fn cap_from_environment() -> Level {
    use std::io::Write;
    let Some(value) = std::env::var_os("TEPUI_CPU").filter(|value| !value.is_empty()) else { return Level::Avx512 };
    Level::ALL.into_iter().find(|level| value == level.name()).unwrap_or_else(|| {
        // A closed stderr is no reason to stop.
        let _ = writeln!(std::io::stderr(), "tepui: ignoring TEPUI_CPU={value:?}: expected avx512, avx2 or portable");
        Level::Avx512
    })
}
