//! The kernel for AVX-512 with VBMI2, where a group is one vector, a partition is `vpcompressb`
//! and a merge is `vpexpandb`.
//!
//! Two habits are for AMD's Zen 4. It compresses straight to memory in microcode, so ranks are
//! compressed in a register and then stored. And its zero-masking forms of both instructions wait
//! for the old value of their destination, so each merges into its own source instead.
#![allow(unsafe_code)]

mod count;

use super::unchecked::{at, at_mut};
use super::{GROUP, Group, Histogram, Left, Lines, Mask, Primitives, Profile, on, packed_len};
use fearless_simd::{Avx512, kernel, prelude::*, u8x64};
use std::arch::x86_64::*;

#[inline(always)]
fn load(cpu: Avx512, group: &Group) -> __m512i {
    u8x64::load_array_ref(cpu, group).into()
}

#[inline(always)]
fn store(cpu: Avx512, vector: __m512i, group: &mut Group) {
    u8x64::simd_from(cpu, vector).store_array(group);
}

/// For each field width, the controls that move bits between fields and bytes. Eight fields fill
/// `width` bytes when packed, and one 64-bit lane when not.
struct FieldControls {
    /// Gives each lane the bytes that hold its fields.
    spread: Group,
    /// Where each field starts in its lane.
    shifts: Group,
    /// Puts the `width` low bytes of each lane side by side.
    gather: Group,
    /// Repeats the first 2^width symbols, so that the bits above a field do not matter.
    repeat: Group,
}

static FIELD_CONTROLS: [FieldControls; 8] = {
    const EMPTY: FieldControls = FieldControls {
        spread: [0; GROUP],
        shifts: [0; GROUP],
        gather: [0; GROUP],
        repeat: [0; GROUP],
    };
    let mut all = [EMPTY; 8];
    let mut index = GROUP;
    while index < 8 * GROUP {
        let (width, k) = (index / GROUP, index % GROUP);
        all[width].spread[k] = (k / 8 * width + k % 8) as u8;
        all[width].shifts[k] = (k % 8 * width) as u8;
        all[width].gather[k] = (k / width * 8 + k % width) as u8;
        all[width].repeat[k] = (k % (1 << width)) as u8;
        index += 1;
    }
    all
};

kernel!(
    fn translate(cpu: Avx512, bytes: &[Group], table: &[u8; 256], highest: u8, out: &mut [Group]) {
        let quarters = table.as_chunks().0;
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| load(cpu, &quarters[k]));
        for (out, bytes) in out[..bytes.len()].iter_mut().zip(bytes) {
            let bytes = load(cpu, bytes);
            let mut ranks = _mm512_permutex2var_epi8(a, bytes, b);
            if highest >= 128 {
                let upper = _mm512_permutex2var_epi8(c, bytes, d);
                ranks = _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), ranks, upper);
            }
            store(cpu, ranks, out);
        }
    }
);

kernel!(
    fn partition<const KEEP_LEFT: bool>(
        cpu: Avx512,
        ranks: &mut [Group],
        pivot: u8,
        right: &mut [u8],
        masks: &mut [Mask],
        ahead: Lines,
    ) -> usize {
        let masks = &mut masks[..ranks.len()];
        let ranks = ranks.as_flattened_mut();
        let right = &mut right[..ranks.len()];
        let pivot = _mm512_set1_epi8(pivot as i8);
        let mut rights = 0;
        for (index, mask) in masks.iter_mut().enumerate() {
            let start = index * GROUP;
            ahead.fetch(index);
            // SAFETY: `rights <= start`, and both slices were cut to hold the group at `start`.
            unsafe {
                let group = load(cpu, at(ranks, start));
                let bits = _mm512_cmpge_epu8_mask(group, pivot);
                if KEEP_LEFT {
                    // This lands on or before the group just loaded, never on one still to come.
                    store(
                        cpu,
                        _mm512_mask_compress_epi8(group, !bits, group),
                        at_mut(ranks, start - rights),
                    );
                }
                store(cpu, _mm512_mask_compress_epi8(group, bits, group), at_mut(right, rights));
                *mask = bits.to_le_bytes();
                rights += bits.count_ones() as usize;
            }
        }
        rights
    }
);

kernel!(
    fn mark_others(cpu: Avx512, bytes: &[Group], common: u8, masks: &mut [Mask]) {
        let common = _mm512_set1_epi8(common as i8);
        for (mask, group) in masks[..bytes.len()].iter_mut().zip(bytes) {
            let others = _mm512_cmpneq_epu8_mask(load(cpu, group), common);
            *mask = (u64::from_le_bytes(*mask) | others).to_le_bytes();
        }
    }
);

kernel!(
    fn select(cpu: Avx512, bytes: &[Group], masks: &[Mask], out: &mut [u8]) -> usize {
        let out = &mut out[..bytes.len() * GROUP];
        let mut len = 0;
        for (group, &mask) in bytes.iter().zip(&masks[..bytes.len()]) {
            let (group, bits) = (load(cpu, group), u64::from_le_bytes(mask));
            // SAFETY: `len` is not past the start of this group, and `out` was cut to hold it.
            store(cpu, _mm512_mask_compress_epi8(group, bits, group), unsafe { at_mut(out, len) });
            len += bits.count_ones() as usize;
        }
        len
    }
);

kernel!(
    fn pack(cpu: Avx512, ranks: &[Group], first: u8, width: u32, out: &mut [u8]) {
        let gather = load(cpu, &FIELD_CONTROLS[width as usize].gather);
        let out = &mut out[..packed_len(ranks.len(), width)];
        let (first, field) =
            (_mm512_set1_epi8(first as i8), _mm512_set1_epi8(((1 << width) - 1) as i8));
        let by_twos = _mm512_set1_epi16((1u16 | 1 << (8 + width)) as i16);
        let by_fours = _mm512_set1_epi32(1 | 1 << (16 + 2 * width));
        let (gap, low_four) =
            (_mm512_set1_epi64((32 - 4 * width).into()), _mm512_set1_epi64((1 << (4 * width)) - 1));
        for (index, ranks) in ranks.iter().enumerate() {
            let fields = _mm512_and_si512(_mm512_sub_epi8(load(cpu, ranks), first), field);
            let fours = _mm512_madd_epi16(_mm512_maddubs_epi16(by_twos, fields), by_fours);
            const SELECT: i32 = 0xca;
            let eights =
                _mm512_ternarylogic_epi64::<SELECT>(low_four, fours, _mm512_srlv_epi64(fours, gap));
            // SAFETY: `out` was cut to `packed_len`, which has a group past the last fields.
            let out = unsafe { at_mut(out, index * 8 * width as usize) };
            store(cpu, _mm512_permutexvar_epi8(gather, eights), out);
        }
    }
);

kernel!(
    fn ones(cpu: Avx512, masks: &[Mask], len: usize) -> usize {
        let bytes = masks[..len.div_ceil(GROUP)].as_flattened();
        let (vectors, _) = bytes[..len / 8].as_chunks::<GROUP>();
        let mut sums = _mm512_setzero_si512();
        for vector in vectors {
            sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(load(cpu, vector)));
        }
        // The last 0 to 511 bits take no branch: most nodes have no more than those.
        let rest = &bytes[vectors.len() * GROUP..];
        // SAFETY: a masked load touches only the lanes in its mask, and those are `rest`.
        let last = unsafe {
            _mm512_maskz_loadu_epi8(_bzhi_u64(!0, rest.len() as u32), rest.as_ptr().cast())
        };
        let lane_starts = _mm512_setr_epi64(0, 64, 128, 192, 256, 320, 384, 448);
        let wanted = _mm512_subs_epu16(_mm512_set1_epi64((len % (8 * GROUP)) as i64), lane_starts);
        let surplus = _mm512_sllv_epi64(_mm512_set1_epi64(-1), wanted);
        sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(_mm512_andnot_si512(surplus, last)));
        _mm512_reduce_add_epi64(sums) as usize
    }
);

kernel!(
    fn merge<const LEAF: bool>(
        cpu: Avx512,
        masks: &[Mask],
        leaf: u8,
        left: &[u8],
        right: &[u8],
        out: &mut [Group],
        ahead: Lines,
    ) {
        let len = out.len() * GROUP;
        assert!(masks.len() >= out.len() && right.len() >= len && (LEAF || left.len() >= len));
        let leaf = _mm512_set1_epi8(leaf as i8);
        let mut rights = 0;
        for (index, (out, &mask)) in out.iter_mut().zip(masks).enumerate() {
            let bits = u64::from_le_bytes(mask);
            ahead.fetch(index);
            // SAFETY: neither cursor is past `index * GROUP`, and each side that is read was
            // checked to be as long as `out`.
            unsafe {
                let mut merged = leaf;
                if !LEAF {
                    let left = load(cpu, at(left, index * GROUP - rights));
                    merged = _mm512_mask_expand_epi8(left, !bits, left);
                }
                store(
                    cpu,
                    _mm512_mask_expand_epi8(merged, bits, load(cpu, at(right, rights))),
                    out,
                );
            }
            rights += bits.count_ones() as usize;
        }
    }
);

kernel!(
    fn unpack(cpu: Avx512, fields: &[u8], width: u32, symbols: &[u8; 128], out: &mut [Group]) {
        let controls = &FIELD_CONTROLS[width as usize];
        let fields = &fields[..packed_len(out.len(), width)];
        let (spread, shifts) = (load(cpu, &controls.spread), load(cpu, &controls.shifts));
        let halves = symbols.as_chunks().0;
        let lower = _mm512_permutexvar_epi8(load(cpu, &controls.repeat), load(cpu, &halves[0]));
        let upper = if width == 7 { load(cpu, &halves[1]) } else { lower };
        for (index, out) in out.iter_mut().enumerate() {
            // SAFETY: `fields` was cut to `packed_len`, which has a group past the last fields.
            let packed = load(cpu, unsafe { at(fields, index * 8 * width as usize) });
            let indices =
                _mm512_multishift_epi64_epi8(shifts, _mm512_permutexvar_epi8(spread, packed));
            store(cpu, _mm512_permutex2var_epi8(lower, indices, upper), out);
        }
    }
);

impl Primitives for Avx512 {
    fn count(&self, bytes: &[u8]) -> Histogram {
        count::count(*self, bytes)
    }

    fn profile(&self, counts: &Histogram) -> Profile {
        on!(*self, Profile::of::<false>(counts))
    }

    fn translate(&self, bytes: &[Group], table: &[u8; 256], highest: u8, out: &mut [Group]) {
        translate(*self, bytes, table, highest, out);
    }

    fn partition(
        &self,
        ranks: &mut [Group],
        pivot: u8,
        keep_left: bool,
        right: &mut [u8],
        masks: &mut [Mask],
        ahead: Lines,
    ) -> usize {
        match keep_left {
            true => partition::<true>(*self, ranks, pivot, right, masks, ahead),
            false => partition::<false>(*self, ranks, pivot, right, masks, ahead),
        }
    }

    fn mark_others(&self, bytes: &[Group], common: u8, masks: &mut [Mask]) {
        mark_others(*self, bytes, common, masks);
    }

    fn select(&self, bytes: &[Group], masks: &[Mask], out: &mut [u8]) -> usize {
        select(*self, bytes, masks, out)
    }

    fn pack(&self, ranks: &[Group], first: u8, width: u32, out: &mut [u8]) {
        pack(*self, ranks, first, width, out);
    }

    fn ones(&self, masks: &[Mask], len: usize) -> usize {
        ones(*self, masks, len)
    }

    fn merge(&self, masks: &[Mask], left: Left, right: &[u8], out: &mut [Group], ahead: Lines) {
        match left {
            Left::Leaf(symbol) => merge::<true>(*self, masks, symbol, &[], right, out, ahead),
            Left::Symbols(left) => merge::<false>(*self, masks, 0, left, right, out, ahead),
        }
    }

    fn unpack(&self, fields: &[u8], width: u32, symbols: &[u8; 128], out: &mut [Group]) {
        unpack(*self, fields, width, symbols, out);
    }
}
