-- Each definition under an `expect` line is wrong for that reason, and each other one is right.
{-# LANGUAGE BangPatterns, GADTs, LambdaCase, LinearTypes, RankNTypes, TemplateHaskell, TypeFamilies #-}
module Verdicts where

import qualified Data.Map as Map

data Ur a where
  Ur :: a -> Ur a

data Mixed a b where
  Mixed :: a %1 -> b -> Mixed a b

data Pair a = Pair { first :: a, second :: a }

swap :: (a, b) %m -> (b, a)
swap p = case p of (a, b) -> (b, a)

bound :: a %1 -> a
bound x = z where { y = x; z = y }

strict :: (a, b) %1 -> (b, a)
strict p = let !(a, b) = p in (b, a)

lazily :: (a, b) %1 -> (b, a)
-- expect: linear-promoted
lazily p = let (a, b) = p in (b, a)

irrefutable :: (a, b) %1 -> (b, a)
-- expect: linear-promoted
irrefutable ~(a, b) = (b, a)

copy :: a %1 -> (a, a)
-- expect: linear-copied
copy x = (x, x)

forget :: a %1 -> ()
-- expect: linear-unused
forget _ = ()

oneArm :: Bool -> a -> a %1 -> a
-- expect: linear-one-arm
oneArm b d x = if b then x else d

passed :: a %1 -> [a]
-- expect: linear-promoted
passed x = replicate 1 x

escape :: a %1 -> Ur a
-- expect: linear-promoted
escape x = Ur x

unrestricted :: Mixed a b %1 -> (a, b, b)
unrestricted (Mixed a b) = (a, b, b)

selected :: Pair a %1 -> a
-- expect: linear-promoted
selected p = first p

fields :: Pair a %1 -> (a, a)
fields Pair { second = b, first = a } = (a, b)

recursive :: a %1 -> [a]
-- expect: linear-promoted
recursive x = let xs = x : xs in xs

polymorphic :: (a %m -> b) -> [a] %m -> [b]
polymorphic g = \case { [] -> []; y : ys -> g y : polymorphic g ys }

tooGeneral :: (a %m -> b) -> a %1 -> b
-- expect: linear-promoted
tooGeneral g x = g x

constructor :: [a] -> [Maybe a]
constructor = map Just

ranked :: (forall s. s -> Int) -> Int
ranked f = f () + f 'a'

applied :: Int
applied = ranked $ \_ -> 1

unequal :: a -> Bool
-- expect: no-instance
unequal x = x == x

sections :: [Int -> Int]
sections = [(1 + 2 +), (+ 1 * 2)]

regrouped :: Int -> Int
-- expect: unexpected-token
regrouped = (+ 1 + 2)

mismatch :: Int
-- expect: type-mismatch
mismatch = 'a'

-- expect: unsupported
lacking = Map.empty

-- expect: unsupported
spliced = $(undefined)
