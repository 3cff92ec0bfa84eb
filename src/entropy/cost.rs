//! What a stream will cost, estimated without building its tree.

use crate::simd::{BIT, BYTE, Cost, Profile, n_log_n};

impl Profile {
    /// The coded symbols alone. This is their entropy, unless one byte is so common that its
    /// code has one bit: then every symbol pays that whole bit, however lopsided the choice is.
    pub fn bits(&self) -> Cost {
        let spread = |len: u32, logs: u64| n_log_n(len) as Cost - logs as Cost;
        if self.symbols < 2 {
            0
        } else if 5 * self.top < 2 * self.len {
            spread(self.len, self.logs)
        } else {
            Cost::from(self.len) * BIT + spread(self.len - self.top, self.logs - n_log_n(self.top))
        }
    }

    /// The entropy of the symbols, which a sparse stream comes close to however lopsided they are.
    pub fn entropy(&self) -> Cost {
        n_log_n(self.len) as Cost - self.logs as Cost
    }

    /// How much [`Self::bits`] flatters a sample. It looks more lopsided than its source, by 0.72
    /// bits a symbol (Miller and Madow), and by more when it is too small to show every symbol.
    pub fn bias(&self) -> Cost {
        Cost::from(self.symbols.saturating_sub(1)) * BIT * 13 / 16
    }

    /// The rest of the stream: its kind, its table and the padding of its bitmaps.
    pub fn overhead(&self) -> Cost {
        match Cost::from(self.symbols) {
            0 => 0,
            1 => 2 * BYTE,
            // A sparse table also pays for its gaps, and has more nodes for its size.
            symbols => 4 * BYTE + (4 * symbols + 6 * symbols.min(32)) * BIT,
        }
    }

    /// The whole stream in its smallest form.
    pub fn cost(&self) -> Cost {
        (self.overhead() + self.bits()).min(Cost::from(self.len + 1) * BYTE)
    }

    /// What `len` bytes would cost, if this is a sample of them and they may be sparse.
    pub fn scaled_cost(&self, len: usize) -> Cost {
        let (len, bias) = (len as Cost, self.bias());
        let bits = (self.entropy() + bias) / Cost::from(self.len.max(1)) * len - bias;
        (bits.max(0) + self.overhead()).min(len * BYTE)
    }

    /// [`Self::cost`] where the stream may be sparse, which takes a second table, for the bitmap's
    /// bytes.
    pub fn sparse_cost(&self) -> Cost {
        if 2 * self.top < self.len || self.symbols < 2 {
            return self.cost();
        }
        let bitmap_table = Cost::from((self.len - self.top) / 2).min(100) * BYTE + 8 * BYTE;
        self.cost().min(self.overhead() + bitmap_table + self.entropy() + self.entropy() / 64)
    }
}
