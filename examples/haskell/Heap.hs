-- A leftist heap of linear values under unrestricted priorities, and Huffman's algorithm on top of it.
--
-- The constructor's arrows say which fields are which: ranks and priorities may be read at will, while each
-- value and each subheap is used once. So every symbol ends up at exactly one leaf of the code tree.
{-# LANGUAGE GADTs, LambdaCase, LinearTypes #-}
module Main (main) where

import Data.List (group, sort)
import Data.Maybe (fromMaybe)

data Ur a where
  Ur :: a -> Ur a

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

-- The length of the right spine.
type Rank = Int

data Heap p a where
  Empty :: Heap p a
  Node :: Rank -> p -> a %1 -> Heap p a %1 -> Heap p a %1 -> Heap p a

-- Looking at a linear heap takes it apart, so it is put together again for the caller.
rank :: Heap p a %1 -> (Ur Rank, Heap p a)
rank Empty = (Ur 0, Empty)
rank (Node r p x left right) = (Ur r, Node r p x left right)

node :: p -> a %1 -> (Ur Rank, Heap p a) %1 -> (Ur Rank, Heap p a) %1 -> Heap p a
node p x (Ur m, a) (Ur n, b)
  | m >= n = Node r p x a b
  | otherwise = Node r p x b a
  where
    r = 1 + min m n

instance Ord p => Semigroup (Heap p a) where
  a <> b = meld a b

instance Ord p => Monoid (Heap p a) where
  mempty = Empty

meld :: Ord p => Heap p a %1 -> Heap p a %1 -> Heap p a
meld Empty heap = heap
meld heap Empty = heap
meld (Node m p x a b) (Node n q y c d)
  | GT <- compare p q = node q y (rank c) (rank (meld (Node m p x a b) d))
  | otherwise = node p x (rank a) (rank (meld b (Node n q y c d)))

singleton :: p -> a %1 -> Heap p a
singleton p x = Node 1 p x Empty Empty

popMin :: Ord p => Heap p a %1 -> Maybe (Ur p, a, Heap p a)
popMin Empty = Nothing
popMin (Node _ p x left right) = Just (Ur p, x, left `meld` right)

ascending :: Ord p => Heap p a %1 -> [a]
ascending heap = popMin heap & \case
  Nothing -> []
  Just (Ur _, x, rest) -> x : ascending rest

data Code a = Symbol a | Fork (Code a) (Code a)

-- Join the two lightest trees until one is left.
huffman :: (Ord w, Num w) => Heap w (Code a) %1 -> Maybe (Code a)
huffman heap = popMin heap & \case
  Nothing -> Nothing
  Just (Ur v, a, rest) -> popMin rest & \case
    Nothing -> Just a
    Just (Ur w, b, others) -> huffman (singleton (v + w) (Fork a b) `meld` others)

codeWords :: Code a %1 -> [(a, String)]
codeWords code = walk "" code []
  where
    walk :: String -> Code b %1 -> [(b, String)] %1 -> [(b, String)]
    walk path (Symbol x) rest = (x, reverse path) : rest
    walk path (Fork a b) rest = walk ('0' : path) a (walk ('1' : path) b rest)

data Urgency = Now | Soon | Someday
  deriving (Eq, Ord, Show)

main :: IO ()
main = do
  let jobs = [(Someday, "tidy"), (Now, "eat"), (Soon, "shop"), (Now, "drink")]
      text = "abracadabra"
      weights = mconcat [singleton (length run) (Symbol c) | run@(c : _) <- group (sort text)]
      table = maybe [] (\code -> codeWords code) (huffman weights)
  print (ascending (mconcat [singleton (urgency, n) job | (n, (urgency, job)) <- zip [1 .. length jobs] jobs]))
  sequence_ [putStrLn (c : ' ' : bits) | (c, bits) <- sort table]
  putStrLn (concatMap (fromMaybe "?" . (`lookup` table)) text)
