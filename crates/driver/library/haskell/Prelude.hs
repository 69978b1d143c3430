{-# LANGUAGE NoImplicitPrelude #-}
module Prelude
  ( Bool (..), Char, Double, Either (..), IO, Int, Integer, Maybe (..), Ordering (..), ShowS, String,
    Eq (..), Ord (..), Enum (..), Bounded (..), Show (..),
    Num (..), Real, Integral (..), Fractional ((/), recip), Floating (..), RealFrac,
    Semigroup (..), Monoid (..), Functor (..), Applicative (pure, (<*>), (*>), (<*)), Monad (..), MonadFail (..),
    Foldable (foldr, foldMap, foldl, foldr1, foldl1, null, length, elem, maximum, minimum, sum, product),
    Traversable (..),
    (&&), (||), not, otherwise, maybe, either, fst, snd, curry, uncurry,
    id, const, (.), flip, ($), ($!), seq, until, asTypeOf, error, errorWithoutStackTrace, undefined,
    truncate, round, ceiling, floor, subtract, even, odd, gcd, lcm, (^), (^^), fromIntegral, realToFrac,
    (<$>), (=<<), mapM_, sequence_, and, or, any, all, notElem, concat, concatMap,
    (++), map, filter, head, last, tail, init, (!!), reverse, scanl, scanl1, scanr, scanr1,
    iterate, repeat, replicate, cycle, take, drop, splitAt, takeWhile, dropWhile, span, break, lookup,
    zip, zip3, zipWith, zipWith3, unzip, unzip3, lines, words, unlines, unwords,
    shows, showChar, showString, showParen, putChar, putStr, putStrLn, print, getLine,
    Read (..), ReadS, reads, read, readLn, IOError, ioError, userError,
    Rational, toRational, fromRational, isNaN, isInfinite,
  )
where

import GHC.Internal.Base
