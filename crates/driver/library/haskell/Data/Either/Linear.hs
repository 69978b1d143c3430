{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Either.Linear
  ( Either (..), either, lefts, rights, fromLeft, fromRight, partitionEithers
  )
where

import GHC.Internal.Base (Either (..))
import Data.Tuple.Linear
import Data.Unrestricted.Linear

either :: (a %1 -> c) -> (b %1 -> c) -> Either a b %1 -> c
either f _ (Left x) = f x
either _ g (Right y) = g y

partitionEithers :: [Either a b] %1 -> ([a], [b])
partitionEithers [] = ([], [])
partitionEithers (first : rest) = case (first, partitionEithers rest) of
  (Left x, (xs, ys)) -> (x : xs, ys)
  (Right y, (xs, ys)) -> (xs, y : ys)

lefts :: Consumable b => [Either a b] %1 -> [a]
lefts all = fst (partitionEithers all)

rights :: Consumable a => [Either a b] %1 -> [b]
rights all = snd (partitionEithers all)

fromLeft :: (Consumable a, Consumable b) => a %1 -> Either a b %1 -> a
fromLeft fallback (Left x) = lseq fallback x
fromLeft fallback (Right y) = lseq y fallback

fromRight :: (Consumable a, Consumable b) => b %1 -> Either a b %1 -> b
fromRight fallback (Left x) = lseq x fallback
fromRight fallback (Right y) = lseq fallback y
