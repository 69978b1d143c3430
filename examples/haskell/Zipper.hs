-- A tree zipper with rotations, and splaying built from them.
--
-- Every step takes nodes apart and builds as many again, as an update in place would. Linearity catches the
-- classic slip in a rotation: a subtree attached twice, or not at all.
{-# LANGUAGE GADTs, LambdaCase, LinearTypes #-}
module Main (main) where

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

infixr 2 >>>
(>>>) :: (a %1 -> b) -> (b %1 -> c) -> a %1 -> c
(f >>> g) x = g (f x)

-- Keys are unrestricted and values are linear.
data Entry k v where
  (:=) :: k -> v %1 -> Entry k v
infix 6 :=

data Tree a = Tip | Bin (Tree a) a (Tree a)
  deriving Eq

-- What a step down leaves behind: the parent's element and its other child.
data Crumb a = WentLeft a (Tree a) | WentRight (Tree a) a

data Zipper a = Zipper {focus :: Tree a, trail :: [Crumb a]}

type Move a = Zipper a %1 -> Zipper a

enter :: Tree a %1 -> Zipper a
enter tree = Zipper {focus = tree, trail = []}

leave :: Zipper a %1 -> Tree a
leave Zipper {focus = tree, trail = []} = tree
leave (Zipper tree (crumb : crumbs)) = leave (Zipper (plug crumb tree) crumbs)

plug :: Crumb a %1 -> Tree a %1 -> Tree a
plug (WentLeft x r) l = Bin l x r
plug (WentRight l x) r = Bin l x r

-- A move that is not possible changes nothing.
left, right :: Move a
left (Zipper (Bin l x r) crumbs) = Zipper l (WentLeft x r : crumbs)
left stuck = stuck
right (Zipper (Bin l x r) crumbs) = Zipper r (WentRight l x : crumbs)
right stuck = stuck

edit :: (Tree a %1 -> Tree a) %1 -> Move a
edit f (Zipper tree crumbs) = Zipper (f tree) crumbs

rotateLeft, rotateRight :: Tree a %1 -> Tree a
rotateLeft (Bin a x (Bin b y c)) = Bin (Bin a x b) y c
rotateLeft tree = tree
rotateRight (Bin (Bin a x b) y c) = Bin a x (Bin b y c)
rotateRight tree = tree

-- Go down to the key, or to the tip where it belongs.
seek :: Ord k => k -> Move (Entry k v)
seek _ (Zipper Tip crumbs) = Zipper Tip crumbs
seek key (Zipper (Bin l (k := v) r) crumbs)
  | key < k = seek key (Zipper l (WentLeft (k := v) r : crumbs))
  | key > k = seek key (Zipper r (WentRight l (k := v) : crumbs))
  | otherwise = Zipper (Bin l (k := v) r) crumbs

-- The old value cannot be dropped, so the caller says how the two combine.
insertWith :: Ord k => (v %1 -> v %1 -> v) -> Entry k v %1 -> Tree (Entry k v) %1 -> Tree (Entry k v)
insertWith combine (key := new) tree = seek key (enter tree) & \case
  Zipper Tip crumbs -> leave (Zipper (Bin Tip (key := new) Tip) crumbs)
  Zipper (Bin l (k := old) r) crumbs -> leave (Zipper (Bin l (k := combine old new) r) crumbs)

-- Bring the node in focus to the root, two levels at a time.
splay :: Zipper a %1 -> Tree a
splay (Zipper Tip crumbs) = leave (Zipper Tip crumbs)
splay (Zipper tree crumbs) = climb tree crumbs
  where
    climb :: Tree b %1 -> [Crumb b] %1 -> Tree b
    climb t [] = t
    climb t [WentLeft p c] = rotateRight (Bin t p c)
    climb t [WentRight c p] = rotateLeft (Bin c p t)
    climb t (parent : grandparent : above) = climb (twice t parent grandparent) above

    twice :: Tree b %1 -> Crumb b %1 -> Crumb b %1 -> Tree b
    twice t (WentLeft p c) (WentLeft g d) = rotateRight (rotateRight (Bin (Bin t p c) g d))
    twice t (WentRight c p) (WentRight d g) = rotateLeft (rotateLeft (Bin d g (Bin c p t)))
    twice t (WentLeft p c) (WentRight d g) = rotateLeft (Bin d g (rotateRight (Bin t p c)))
    twice t (WentRight c p) (WentLeft g d) = rotateRight (Bin (rotateLeft (Bin c p t)) g d)

append :: [a] %1 -> [a] %1 -> [a]
append [] ys = ys
append (x : xs) ys = x : append xs ys

instance (Show k, Show v) => Show (Entry k v) where
  show (k := v) = shows k ('=' : show v)

instance Show a => Show (Tree a) where
  showsPrec _ Tip = showChar '.'
  showsPrec _ (Bin Tip x Tip) = shows x
  showsPrec d (Bin l x r) =
    showParen (d > 0) $ showsPrec 1 l . showChar ' ' . shows x . showChar ' ' . showsPrec 1 r

main :: IO ()
main = do
  let build [] = Tip
      build ((k, c) : rest) = insertWith append (k := [c]) (build rest)
      tree = build (zip [3, 1, 2, 3, 4, 5 :: Int] "abcdef")
      small = Bin (Bin Tip 'a' Tip) 'b' Tip
  print tree
  print (leave ((left >>> edit rotateRight) (enter tree)))
  print (focus ((left >>> left >>> left) (enter tree)))
  mapM_ (\key -> print (splay (seek key (enter tree)))) [1, 2]
  print (rotateLeft (rotateRight small) == small)
