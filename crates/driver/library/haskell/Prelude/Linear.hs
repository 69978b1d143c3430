{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Prelude.Linear
  ( module Data.Bool.Linear, module Data.Either.Linear, module Data.List.Linear, module Data.Maybe.Linear,
    module Data.Num.Linear, module Data.Monoid.Linear, module Data.Ord.Linear, module GHC.Internal.Base,
    Ur (..), unur, Consumable (..), Dupable (..), Movable (..), lseq, dup, dup3,
    curry, uncurry, swap, id, const, (.), flip, ($), (&), ($!), seq, forget
  )
where

import GHC.Internal.Base
  ( Char, Double, IO, Int, Integer, ShowS, String, Enum (..), Bounded (..), Real, Integral (..), Fractional ((/), recip),
    Floating (..), RealFrac, Show (..), fst, snd, truncate, round, ceiling, floor, subtract, even, odd, gcd, lcm, (^), (^^),
    fromIntegral, realToFrac, until, error, errorWithoutStackTrace, undefined, shows, showChar, showString, showParen,
    putChar, putStr, putStrLn, print, getLine,
  )
import Data.Bool.Linear
import Data.Either.Linear
import Data.List.Linear
import Data.Maybe.Linear
import Data.Monoid.Linear
import Data.Num.Linear
import Data.Ord.Linear
import Data.Tuple.Linear (curry, swap, uncurry)
import Data.Unrestricted.Linear

infixr 9 .
infixl 1 &
infixr 0 $, $!, `seq`

foreign import prim "apply" ($) :: (a %p -> b) %q -> a %p -> b
foreign import prim "apply" ($!) :: (a %p -> b) %q -> a %p -> b
foreign import prim "pass" (&) :: a %p -> (a %p -> b) %q -> b

id :: a %q -> a
id x = x

const :: a %q -> b -> a
const x _ = x

seq :: a -> b %q -> b
seq _ y = y

(.) :: (b %1 -> c) %q -> (a %1 -> b) %m -> a %n -> c
(.) f g x = f (g x)

flip :: (a %p -> b %q -> c) %r -> b %q -> a %p -> c
flip f y x = f x y

-- | A linear function, where an unrestricted one is expected.
forget :: (a %1 -> b) %1 -> a -> b
forget f x = f x
