//! Numbers that come with no stated maximum, and the scale that their range implies.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// How one number is stored.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub kind: Kind,
    pub bytes: usize,
    pub big_endian: bool,
}

impl Number {
    /// `None` for a width that we do not read.
    pub fn new(kind: Kind, bytes: usize, big_endian: bool) -> Option<Self> {
        let known = matches!(bytes, 2 | 4 | 8) || (bytes == 1 && kind != Kind::Float);
        known.then_some(Self { kind, bytes, big_endian })
    }

    /// Number `index` of `data`.
    pub fn at(self, data: &[u8], index: usize) -> f64 {
        let bytes = data[index * self.bytes..][..self.bytes].iter();
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if self.big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) };
        let spare = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Signed, _) => ((bits << spare) as i64 >> spare) as f64,
            (Kind::Float, 2) => half(bits as u16),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
        }
    }

    /// The value that means fully lit: 1 if none is above it, or else 255. Unsigned 16-bit numbers may run to 65535.
    pub fn full_scale(self, data: &[u8]) -> Result<f64, String> {
        const SLACK: f64 = 1e-6;
        let kind = match self.kind {
            Kind::Unsigned => "unsigned",
            Kind::Signed => "signed",
            Kind::Float => "floating-point",
        };
        let values = format!("its {kind} {}-bit values", 8 * self.bytes);
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        for value in (0..data.len() / self.bytes).map(|index| self.at(data, index)) {
            if value.is_nan() {
                return Err(format!("{values} include NaN. Replace it with a level"));
            }
            (least, most) = (least.min(value), most.max(value));
        }
        let widest = if self.kind == Kind::Unsigned && self.bytes == 2 { 65535.0 } else { 255.0 };
        let scale = [1.0, 255.0, widest].into_iter().find(|scale| least >= -SLACK && most <= scale + SLACK);
        scale.ok_or_else(|| {
            let [least, most] = [least, most].map(|value| value as f32);
            format!("{values} run from {least} to {most}. Scale them to run from 0 to 255, or from 0 to 1")
        })
    }
}

/// A 16-bit float of IEEE 754.
fn half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let size = match bits >> 10 & 31 {
        0 => fraction / 16384.0,
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * f64::from(1_u32 << exponent) / 32768.0,
    };
    if bits >> 15 == 1 { -size } else { size }
}
