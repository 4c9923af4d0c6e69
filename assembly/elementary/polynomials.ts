// Each P is a least-squares fit at 70 Chebyshev nodes, in 70-digit arithmetic, weighted for the relative error of the
// function it serves. Coefficients were rounded to the lane type one at a time, lowest first, refitting the rest each
// time. The figures are the largest relative errors of the fits at the nodes, in f32 and f64.
import { horner, hornerPair, isSingle, splat } from "./lanes";

export class Polynomial {
  /** exp(x) = 1 + x + x^2 P(x), for |x| <= 0.347 (4e-9, 5e-18). */
  @inline static exp<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(0.0013744854);
      p = horner<T>(p, x, 0.008368965);
      p = hornerPair<T>(p, x, 0.041669656, 0.16666518);
      return horner<T>(p, x, 0.49999988);
    }
    let p = splat<T>(2.502802615187348e-8);
    p = hornerPair<T>(p, x, 2.763149866801833e-7, 2.7557497446585526e-6);
    p = hornerPair<T>(p, x, 2.480148927152954e-5, 0.0001984126960715116);
    p = hornerPair<T>(p, x, 0.0013888888947761694, 0.00833333333344728);
    p = hornerPair<T>(p, x, 0.0416666666665119, 0.16666666666666488);
    return horner<T>(p, x, 0.5000000000000013);
  }

  /** atanh(s) = s + s^3 / 3 + s^5 P(s^2), for |s| <= 0.1716 (2e-9, 1e-20). */
  @inline static atanh<T>(x: v128): v128 {
    if (isSingle<T>()) {
      return horner<T>(splat<T>(0.14815375), x, 0.19994093);
    }
    let p = splat<T>(0.06600558435956749);
    p = horner<T>(p, x, 0.06628132153690452);
    p = hornerPair<T>(p, x, 0.07693391533932548, 0.09090891877409672);
    p = hornerPair<T>(p, x, 0.11111111263857583, 0.14285714285024936);
    return horner<T>(p, x, 0.2000000000000119);
  }

  /** sin(r) = r + r^3 P(r^2), for |r| <= 0.787 (4e-9, 4e-18). */
  @inline static sin<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(-0.00019518188);
      p = horner<T>(p, x, 0.008332189);
      return horner<T>(p, x, -0.16666655);
    }
    let p = splat<T>(1.589578810428368e-10);
    p = hornerPair<T>(p, x, -2.505074025515404e-8, 2.7557313573172205e-6);
    p = hornerPair<T>(p, x, -0.0001984126982944407, 0.008333333333321914);
    return horner<T>(p, x, -0.1666666666666663);
  }

  /** cos(r) = 1 + r^2 P(r^2), for |r| <= 0.787 (1e-10, 6e-20). */
  @inline static cos<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(2.4432109e-5);
      p = hornerPair<T>(p, x, -0.0013887308, 0.041666646);
      return horner<T>(p, x, -0.5);
    }
    let p = splat<T>(-1.1357731992625479e-11);
    p = horner<T>(p, x, 2.0875684822385124e-9);
    p = hornerPair<T>(p, x, -2.7557314056688414e-7, 2.4801587288404555e-5);
    p = hornerPair<T>(p, x, -0.0013888888888872288, 0.04166666666666659);
    return horner<T>(p, x, -0.5);
  }

  /** atan(r) = r + r^3 P(r^2), for |r| <= 0.5 (6e-9, 4e-18). */
  @inline static atan<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(-0.051217962);
      p = horner<T>(p, x, 0.101530984);
      p = hornerPair<T>(p, x, -0.14173456, 0.19994085);
      return horner<T>(p, x, -0.3333323);
    }
    let p = splat<T>(0.010101927317969262);
    p = hornerPair<T>(p, x, -0.027412249848442764, 0.041849904597902145);
    p = hornerPair<T>(p, x, -0.05121424455084457, 0.05858156937432103);
    p = hornerPair<T>(p, x, -0.06663787631657701, 0.07692071418988398);
    p = hornerPair<T>(p, x, -0.09090896065646017, 0.11111110651424826);
    p = hornerPair<T>(p, x, -0.1428571427616201, 0.19999999999899948);
    return horner<T>(p, x, -0.33333333333332965);
  }

  /** sinh(r) = r + r^3 P(r^2), for |r| <= 1 (4e-10, 3e-19). */
  @inline static sinh<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(2.7915382e-6);
      p = hornerPair<T>(p, x, 0.0001984142, 0.008333316);
      return horner<T>(p, x, 0.16666667);
    }
    let p = splat<T>(7.765897596002476e-13);
    p = horner<T>(p, x, 1.605700052085293e-10);
    p = hornerPair<T>(p, x, 2.5052126856094766e-8, 2.755731913037927e-6);
    p = hornerPair<T>(p, x, 0.00019841269841531202, 0.00833333333333297);
    return horner<T>(p, x, 0.16666666666666669);
  }

  /** tanh(r) = r + r^3 P(r^2), for |r| <= 0.625 (5e-9, 1e-17). */
  @inline static tanh<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(-0.005701635);
      p = horner<T>(p, x, 0.02063543);
      p = hornerPair<T>(p, x, -0.053738292, 0.13331419);
      return horner<T>(p, x, -0.3333328);
    }
    let p = splat<T>(-1.6077188444448463e-5);
    p = horner<T>(p, x, 7.715357709509668e-5);
    p = hornerPair<T>(p, x, -0.00022857197242785423, 0.0005863201152168961);
    p = hornerPair<T>(p, x, -0.0014549598448376487, 0.0035919893245427805);
    p = hornerPair<T>(p, x, -0.008863221014018957, 0.02186948757606972);
    p = hornerPair<T>(p, x, -0.05396825393120126, 0.13333333333261696);
    return horner<T>(p, x, -0.3333333333333285);
  }

  /** erf(r) = r + r P(r^2), for |r| <= 1 (1e-9, 1e-17). */
  @inline static erf<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(7.842288e-5);
      p = horner<T>(p, x, -0.0008006793);
      p = hornerPair<T>(p, x, 0.0051879627, -0.026853643);
      p = hornerPair<T>(p, x, 0.112835824, -0.37612626);
      return horner<T>(p, x, 0.12837917);
    }
    let p = splat<T>(-7.764805895007783e-10);
    p = hornerPair<T>(p, x, 1.370256913134439e-8, -1.6204216644959769e-7);
    p = hornerPair<T>(p, x, 1.6446833684025832e-6, -1.4924685750072198e-5);
    p = hornerPair<T>(p, x, 0.00012055292035174393, -0.0008548325870703971);
    p = hornerPair<T>(p, x, 0.005223977604689966, -0.02686617064289931);
    p = hornerPair<T>(p, x, 0.11283791670942442, -0.37612638903183454);
    return horner<T>(p, x, 0.12837916709551256);
  }

  /** (r + 1/2) erfcx(r) = 1/2 + u P(2u - 1) with u = r / (r + 4), for r >= 0 (5e-8, 1e-17). */
  @inline static erfcx<T>(x: v128): v128 {
    if (isSingle<T>()) {
      let p = splat<T>(-0.00025332833);
      p = horner<T>(p, x, -0.00010932654);
      p = hornerPair<T>(p, x, 0.005203187, -0.021827796);
      p = hornerPair<T>(p, x, 0.058958698, -0.1250711);
      p = hornerPair<T>(p, x, 0.21881449, -0.3199043);
      p = hornerPair<T>(p, x, 0.3880001, -0.37261614);
      return horner<T>(p, x, 0.23299506);
    }
    let p = splat<T>(-2.691993589248238e-10);
    p = hornerPair<T>(p, x, 1.1960221950050453e-9, 1.9964779340291358e-9);
    p = hornerPair<T>(p, x, -1.4318890244003046e-8, -6.31213309796377e-9);
    p = hornerPair<T>(p, x, 1.1259103238763635e-7, -3.4997428768759595e-8);
    p = hornerPair<T>(p, x, -7.860136629203854e-7, 1.0778492737488114e-6);
    p = hornerPair<T>(p, x, 4.628683109775176e-6, -1.5849868552550882e-5);
    p = hornerPair<T>(p, x, -8.547837122110493e-6, 0.00015916927682879193);
    p = hornerPair<T>(p, x, -0.0003584264385037167, -0.0003993468062639323);
    p = hornerPair<T>(p, x, 0.005431316877484497, -0.02162905094083251);
    p = hornerPair<T>(p, x, 0.05879656646687574, -0.12512693227859867);
    p = hornerPair<T>(p, x, 0.21885976727773376, -0.3198988333140679);
    p = hornerPair<T>(p, x, 0.3879958875687355, -0.3726162354661148);
    return horner<T>(p, x, 0.2329951186255525);
  }
}
