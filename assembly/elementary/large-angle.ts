// Reduces angles of any size by multiples of pi/2 (Payne and Hanek 1983). Only rare, large lanes come here.

/** The binary digits of 2/pi after the point, 64 at a time. A switch, since kernels have no static data. */
function twoOverPiWord(index: i32): u64 {
  switch (index) {
    case 0:
      return 0xa2f9836e4e441529;
    case 1:
      return 0xfc2757d1f534ddc0;
    case 2:
      return 0xdb6295993c439041;
    case 3:
      return 0xfe5163abdebbc561;
    case 4:
      return 0xb7246e3a424dd2e0;
    case 5:
      return 0x06492eea09d1921c;
    case 6:
      return 0xfe1deb1cb129a73e;
    case 7:
      return 0xe88235f52ebb4484;
    case 8:
      return 0xe99c7026b45f7e41;
    case 9:
      return 0x3991d639835339f4;
    case 10:
      return 0x9c845f8bbdf9283b;
    case 11:
      return 0x1ff897ffde05980f;
    case 12:
      return 0xef2f118b5a0a6d1f;
    case 13:
      return 0x6d367ecf27cb09b7;
    case 14:
      return 0x4f463f669e5fea2d;
    case 15:
      return 0x7527bac7ebe5f17b;
    case 16:
      return 0x3d0739f78a5292ea;
    case 17:
      return 0x6bfb5fb11f8d5d08;
    case 18:
      return 0x56033046fc7b6bab;
    default:
      return 0;
  }
}

function twoOverPiDigits(offset: i32): u64 {
  const shift = (offset & 63) as u64;
  return (twoOverPiWord(offset >> 6) << shift) | ((twoOverPiWord((offset >> 6) + 1) >> 1) >> (63 - shift));
}

/** The upper half of the 128-bit product. */
function upperProduct(a: u64, b: u64): u64 {
  const lowHalf: u64 = 0xffffffff;
  const first = (a >> 32) * (b & lowHalf) + (((a & lowHalf) * (b & lowHalf)) >> 32);
  const second = (a & lowHalf) * (b >> 32) + (first & lowHalf);
  return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
}

/** Writes a finite angle above 1 as q pi/2 + r with |r| <= pi/4, and returns the f64 pair (r, q mod 4). */
export function reduceLargeAngle(angle: f64): v128 {
  const bits = reinterpret<u64>(angle);
  const mantissa = (bits & 0xfffffffffffff) | 0x10000000000000;
  // Digits before this offset only add whole turns.
  const offset = ((bits >> 52) as i32) - 1077;
  const middle = twoOverPiDigits(offset + 64);
  const carried = upperProduct(mantissa, twoOverPiDigits(offset + 128));
  const low = mantissa * middle + carried;
  const high = mantissa * twoOverPiDigits(offset) + upperProduct(mantissa, middle) + (low < carried ? 1 : 0);

  // high:low is now the fraction of a turn. Two bits give the quadrant, and the rest, read as signed, gives r.
  const quadrant = (high + 0x2000000000000000) >> 62;
  const fine = (low << 2) as i64;
  const coarse = ((high << 2) | (low >> 62)) as i64;
  const unit: f64 = 5.421010862427522e-20;
  const quarterTurns =
    (((coarse >> 11) << 11) as f64) + ((((coarse & 2047) - (fine >> 63)) as f64) + (fine as f64) * unit);
  return f64x2(quarterTurns * unit * 1.5707963267948966, quadrant as f64);
}
