{-# LANGUAGE NoImplicitPrelude #-}
module Data.List.NonEmpty
  ( NonEmpty (..), nonEmpty, toList, head, tail
  )
where

import GHC.Internal.Base hiding (head, tail, toList)

infixr 5 :|

data NonEmpty a = a :| [a] deriving (Eq, Ord, Show, Functor, Foldable)

instance Semigroup (NonEmpty a) where (x :| xs) <> (y :| ys) = x :| (xs ++ y : ys)

nonEmpty :: [a] -> Maybe (NonEmpty a)
nonEmpty [] = Nothing
nonEmpty (x : xs) = Just (x :| xs)

toList, tail :: NonEmpty a -> [a]
toList (x :| xs) = x : xs
tail (_ :| xs) = xs

head :: NonEmpty a -> a
head (x :| _) = x
