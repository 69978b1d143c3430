{-# LANGUAGE NoImplicitPrelude #-}
module Data.Either
  ( Either (..), either, lefts, rights, partitionEithers, isLeft, isRight, fromLeft, fromRight
  )
where

import GHC.Internal.Base

lefts :: [Either a b] -> [a]
lefts all = [x | Left x <- all]

rights :: [Either a b] -> [b]
rights all = [y | Right y <- all]

partitionEithers :: [Either a b] -> ([a], [b])
partitionEithers all = (lefts all, rights all)

isLeft, isRight :: Either a b -> Bool
isLeft e = either (\_ -> True) (\_ -> False) e
isRight e = not (isLeft e)

fromLeft :: a -> Either a b -> a
fromLeft fallback e = either id (\_ -> fallback) e

fromRight :: b -> Either a b -> b
fromRight fallback e = either (\_ -> fallback) id e
